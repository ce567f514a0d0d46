// A released header: it stays, and never gives less than it did.
#pragma once

#include <confree/check/target.hpp>
#include <confree/cli/cli.hpp>
