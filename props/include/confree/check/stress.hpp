// A released header: it stays, and never gives less than it did.
#pragma once

#include <confree/check/harness/objects/listings.hpp>
#include <confree/check/harness/stress/stress.hpp>
#include <confree/check/history_file.hpp>
#include <confree/check/object_target.hpp>
