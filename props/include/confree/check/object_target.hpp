// A released header: it stays, and never gives less than it did.
#pragma once

#include <confree/check/harness/objects/object_target.hpp>
#include <confree/check/memory.hpp>
#include <confree/check/progress.hpp>
