// A released header: it stays, and never gives less than it did.
#pragma once

#include <confree/check/cases/target.hpp>
#include <confree/check/execution.hpp>
