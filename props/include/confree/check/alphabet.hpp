// A released header: it stays, and never gives less than it did.
#pragma once

#include <confree/check/cases/alphabet.hpp>
#include <confree/paper/traces/letter_trace.hpp>
