// A released header: it stays, and never gives less than it did.
#pragma once

#include <confree/check/harness/fuzzing/fuzzer.hpp>
#include <confree/check/target.hpp>
#include <confree/paper/progress/protocol_states.hpp>
