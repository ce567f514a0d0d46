// What a subject does unless it says otherwise.
#include "subject.hpp"

#include <fmt/format.h>

#include "memory_models.hpp"
#include "target.hpp"

namespace confree::check::detail {

std::string RunCounts::undecided_sentence() const {
    return fmt::format("{} of {} runs have no verdict. {}", undecided, runs, why_undecided);
}

std::vector<CaseSize> Subject::large_sizes(const Target& target) const {
    std::vector<CaseSize> sizes;
    if (target.large.processes != 0) sizes.push_back(CaseSize::many_processes);
    if (target.large.operations != 0) sizes.push_back(CaseSize::many_operations);
    return sizes;
}

std::optional<std::uint64_t> Subject::outcome(const Case& /*input*/,
                                              const Execution& execution) const {
    if (execution.crashed != 0) return std::nullopt;
    std::uint64_t sum = 0;
    for (const CallRecord& call : execution.calls)
        sum += mix(mix(call.process, call.index), std::hash<std::string>()(call.result));
    return sum;
}

std::string Subject::why_untested(const RunCounts& counts, bool generated, bool hopeless) const {
    if (is_concurrent() && counts.rivals && !counts.interleaved) {
        return "Nothing was tested: no call touched memory that the simulator sees, so it had "
               "nothing to interleave. Use check::Memory::Atomic in place of std::atomic and of "
               "locks, or build an object_target with confree-c++.";
    }
    if (hopeless || 2 * counts.undecided > counts.runs) return counts.undecided_sentence();
    if (!is_concurrent()) return "";
    if (!counts.called) return "Nothing was tested: no process made a call.";
    if (generated && !counts.rivals)
        return "Nothing was tested: in no run did two processes make calls.";
    return "";
}

std::string Subject::call_result(const Case& /*input*/, const Execution& /*execution*/,
                                 const CallRecord& call) const {
    return call.result == "null" ? "" : call.result;
}

std::vector<std::string> Subject::results(const Case& input, const Execution& execution) const {
    constexpr std::size_t calls_shown = 12;
    std::vector<std::string> lines(input.programs.size());
    for (const CallRecord& call : execution.calls) {
        std::string& line = lines[call.process];
        if (call.index == calls_shown) line += ", …";
        if (call.index >= calls_shown && !call.pending()) continue;
        const auto result = call_result(input, execution, call);
        line += (line.empty() ? "" : ", ") + call_label(input, call);
        line += call.pending() ? " (pending)" : result.empty() ? "" : " → " + result;
    }
    for (std::size_t p = 0; p < lines.size(); ++p) {
        lines[p] = fmt::format("p{}: {}{}", p + 1, lines[p].empty() ? "no calls" : lines[p],
                               has(execution.crashed, p) ? "; crashed" : "");
    }
    return lines;
}

std::size_t step_limit(const Case& input) {
    return std::min(memory_of(input).most_steps, subject_of(input).most_steps());
}

}  // namespace confree::check::detail
