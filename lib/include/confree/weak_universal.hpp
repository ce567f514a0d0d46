// The weakly conflict-free universal construction (Algorithm 1).
#pragma once

#include <confree/detail/rounds.hpp>

#include <cstddef>
#include <utility>

namespace confree {
namespace detail {

struct WeakSteps : RoundSteps {
    /// Line 4.
    static void resume(auto& rounds, auto& at) { at = rounds.latest(); }

    /// Line 5.
    static bool finished(bool holds_command, bool committed) { return holds_command && committed; }
};

}  // namespace detail

/// Linearizable. Once no pending calls conflict, some process keeps finishing.
/// It keeps every round, so its memory grows with the number of calls.
template <SequentialObject Object, MemoryPolicy Memory = AtomicMemory,
          class Steps = detail::WeakSteps>
class WeakUniversal {
public:
    using Op = typename Object::Op;
    using Result = typename Object::Result;

    explicit WeakUniversal(std::size_t processes, Object initial = Object())
        : rounds_(processes, std::move(initial)) {}

    auto process(ProcessId index) {
        return Process<WeakUniversal>(*this, detail::checked_index(index, rounds_.processes()));
    }

private:
    friend Process<WeakUniversal>;

    detail::Occupancy& occupancy(ProcessId self) { return rounds_.occupancy(self); }

    Result invoke(ProcessId self, const Op& op) {
        const auto& command = rounds_.begin_call(self, op);
        auto& at = rounds_.position(self);
        Steps::resume(rounds_, at);
        for (bool committed = false; !Steps::finished(at.trace.contains(command), committed);) {
            Steps::append(at.trace, command);
            committed = Steps::advance(rounds_, self, at);
        }
        rounds_.publish(self);
        return rounds_.end_call(command, at.trace);
    }

    detail::Rounds<Object, Memory> rounds_;
};

}  // namespace confree
