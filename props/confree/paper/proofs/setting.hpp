// Real commands and traces, which stand for abstract ones.
#pragma once

#include <confree/paper/constructions/step_functions.hpp>

#include <cstddef>
#include <deque>
#include <forward_list>

#include "workload.hpp"

namespace confree::check::detail::proofs {

/// One way to fill in all that the abstraction forgets: the number of the round, the operations,
/// the committed history, and whether a trace has that history in a shared block or in its own
/// tail.
///
/// The prover puts each question to the real code in several settings. If the answers differ, the
/// code looks at something that the abstraction has forgotten.
///
/// For example, setting 0 is the first round, with no history. In setting 31 a process is about to
/// enter round 32, and the short trace `[p2]` is 70 older commands, followed by that of p2.
class Setting {
public:
    static constexpr std::size_t count = 96;

    /// The history ends with the current commands in `committed`.
    Setting(const Workload& workload, const ShortTraces& traces, ConflictGraph graph,
            std::size_t index, Commands committed = 0);
    Setting(const Setting&) = delete;
    Setting& operator=(const Setting&) = delete;

    /// The round that a process has last finished.
    [[nodiscard]] confree::detail::Round round() const;
    [[nodiscard]] const RealCommand& command(std::size_t process) const {
        return *current_[process];
    }
    /// The history, followed by that trace.
    [[nodiscard]] RealTrace real(TraceId trace) const;
    /// `no_trace` unless it is the history, followed by current commands that do not repeat.
    [[nodiscard]] TraceId abstract(const RealTrace& trace) const;
    /// The array M, with the commands in `visible`. Each other entry is ⊥, or in the history.
    [[nodiscard]] Announcements announcements(Commands visible) const;

private:
    const ShortTraces& traces_;
    std::size_t processes_;
    std::size_t index_;
    Commands committed_;
    std::deque<RealCommand> commands_;
    std::forward_list<RealTrace::Block> blocks_;
    RealTrace history_;
    std::array<const RealCommand*, most_processes> current_{};
    std::array<const RealCommand*, most_processes> last_in_history_{};
};

}  // namespace confree::check::detail::proofs
