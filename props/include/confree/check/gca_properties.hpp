// A released header: it stays, and never gives less than it did.
#pragma once

#include <confree/check/execution.hpp>
#include <confree/paper/gca/gca_properties.hpp>
