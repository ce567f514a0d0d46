// Feedback for searches and fuzzers, in the terms of the paper's algorithms.
#pragma once

#include <confree/check/cases/feedback.hpp>

#include <cstddef>
#include <vector>

namespace confree::check {

/// As `collect_states`. The state of a process also says how many rounds it lags behind the leader,
/// how far it last jumped, and whether it committed, adopted, was helped or has crashed.
void protocol_states(const Execution& execution, std::size_t processes,
                     std::vector<ProtocolState>& states);

}  // namespace confree::check
