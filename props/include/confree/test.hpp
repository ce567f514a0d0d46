// A released header: it stays, and never gives less than it did.
#pragma once

#include <confree/check.hpp>
#include <confree/test_main.hpp>
