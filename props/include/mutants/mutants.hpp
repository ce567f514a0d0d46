// A released header: it stays, and never gives less than it did.
#pragma once

#include <confree/check/target.hpp>
#include <confree/paper/constructions/mutants.hpp>
#include <confree/paper/gca/mutants.hpp>
#include <confree/paper/snapshots/mutants.hpp>
#include <confree/paper/suite/mutants.hpp>
#include <confree/paper/traces/mutants.hpp>
