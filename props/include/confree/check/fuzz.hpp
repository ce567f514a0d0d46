// A released header: it stays, and never gives less than it did.
#pragma once

#include <confree/check/harness/fuzzing/fuzzer.hpp>
#include <confree/check/target.hpp>
