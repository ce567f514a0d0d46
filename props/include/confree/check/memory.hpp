// A released header: it stays, and never gives less than it did.
#pragma once

#include <confree/check/detail/simulated_memory.hpp>
#include <confree/check/simulator/memory.hpp>
#include <confree/paper/progress/rounds.hpp>
#include <confree/paper/snapshots/observed.hpp>
