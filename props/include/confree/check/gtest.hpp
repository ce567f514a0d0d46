// A released header: it stays, and never gives less than it did.
#pragma once

#include <confree/check/harness/gtest.hpp>
#include <confree/check/progress.hpp>
#include <confree/check/relation.hpp>
