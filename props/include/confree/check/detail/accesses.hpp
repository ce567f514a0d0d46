// A released header: it stays, and never gives less than it did.
#pragma once

#include <confree/check/execution.hpp>
#include <confree/check/simulator/accesses.hpp>
#include <confree/check/simulator/hooks.hpp>
