// A released header: it stays, and never gives less than it did.
#pragma once

#include <confree/check/object_target.hpp>
#include <confree/paper/constructions/construction_target.hpp>
