// The conflict-free universal construction (Algorithm 3, corrected: see docs/paper.md).
#pragma once

#include <confree/detail/rounds.hpp>

#include <cstddef>
#include <utility>
#include <vector>

namespace confree {
namespace detail {

struct HelpingSteps : RoundSteps {
    /// Line 5, corrected. A helped process may have returned after merely adopting, while S holds
    /// an earlier round. Going back to that round, as the paper does, would enter a one-shot GCA
    /// twice.
    static void resume(auto& at, const auto& latest) {
        if (latest.round >= at.round) at = latest;
    }

    /// Lines 9 and 10: appends the announced commands that are missing, in process order.
    static void help(ProcessId /*self*/, auto& trace, const auto& announced) {
        for (const auto& entry : announced) {
            if (const auto* command = entry.read()) append(trace, **command);
        }
    }

    /// Line 12.
    static bool publishes(bool committed) { return committed; }
};

}  // namespace detail

/// Linearizable. Once no pending calls conflict, every process finishes.
/// It keeps every round, so its memory grows with the number of calls.
template <SequentialObject Object, MemoryPolicy Memory = AtomicMemory,
          class Steps = detail::HelpingSteps>
class HelpingUniversal {
public:
    using Op = typename Object::Op;
    using Result = typename Object::Result;

    explicit HelpingUniversal(std::size_t processes, Object initial = Object())
        : rounds_(processes, std::move(initial)), announced_(processes) {}

    auto process(ProcessId index) {
        return Process<HelpingUniversal>(*this, detail::checked_index(index, rounds_.processes()));
    }

private:
    friend Process<HelpingUniversal>;

    detail::Occupancy& occupancy(ProcessId self) { return rounds_.occupancy(self); }

    Result invoke(ProcessId self, const Op& op) {
        const auto& command = rounds_.begin_call(self, op);
        auto& at = rounds_.position(self);
        announced_[self].write(&command);
        Steps::resume(at, rounds_.latest());
        for (;;) {
            Steps::help(self, at.trace, announced_);
            if (Steps::publishes(Steps::advance(rounds_, self, at))) rounds_.publish(self);
            const auto& committed = rounds_.latest().trace;
            if (committed.contains(command)) return rounds_.end_call(command, committed);
        }
    }

    detail::Rounds<Object, Memory> rounds_;
    std::vector<Register<const detail::Command<Object>*, Memory>> announced_;  // M
};

}  // namespace confree
