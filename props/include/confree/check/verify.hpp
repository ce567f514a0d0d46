// A released header: it stays, and never gives less than it did.
#pragma once

#include <confree/check/explore.hpp>
#include <confree/check/harness/verify.hpp>
