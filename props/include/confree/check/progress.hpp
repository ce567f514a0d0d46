// A released header: it stays, and never gives less than it did.
#pragma once

#include <confree/check/liveness/step_bounds.hpp>
#include <confree/check/target.hpp>
