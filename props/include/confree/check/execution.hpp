// A released header: it stays, and never gives less than it did.
#pragma once

#include <confree/check/alphabet.hpp>
#include <confree/check/cases/execution.hpp>
#include <confree/check/simulator/divergence.hpp>
#include <confree/gca.hpp>
#include <confree/paper/traces/drawing.hpp>
