// A released header: it stays, and never gives less than it did.
#pragma once

#include <confree/check/cases/conditions.hpp>
#include <confree/check/target.hpp>
#include <confree/paper/progress/chases.hpp>
