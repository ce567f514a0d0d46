// A released header: it stays, and never gives less than it did.
#pragma once

#include <confree/check/case.hpp>
#include <confree/paper/proofs/prove.hpp>
