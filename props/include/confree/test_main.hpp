// A released header: it stays, and never gives less than it did.
#pragma once

#include <confree/check/gtest.hpp>
#include <confree/cli/test_main.hpp>
