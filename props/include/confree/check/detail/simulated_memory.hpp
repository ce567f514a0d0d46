// A released header: it stays, and never gives less than it did.
#pragma once

#include <confree/check/detail/accesses.hpp>
#include <confree/check/simulator/simulated_memory.hpp>
