// A released header: it stays, and never gives less than it did.
#pragma once

#include <confree/check/simulator/runner.hpp>
#include <confree/check/target.hpp>
