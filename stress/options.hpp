#pragma once

#include <confree/check/stress.hpp>

/// From the command line.
const confree::check::StressOptions& stress_options();
