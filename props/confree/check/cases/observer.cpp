#include "observer.hpp"

#include <algorithm>

#include "step_bounds.hpp"

namespace confree::check {
namespace {

class EqualAttempts final : public Attempts {
public:
    explicit EqualAttempts(std::uint64_t steps) : steps_(steps) {}

    std::uint64_t begin(std::size_t /*process*/) override { return steps_; }

private:
    std::uint64_t steps_;
};

/// Knows of each process whether it has finished a call, or crashed.
struct CallTracker {
    bool advance(std::size_t /*index*/, const Step& step) {
        if (step.returns) returned |= only(step.process);
        if (step.access.action == Action::crash) crashed |= only(step.process);
        return false;
    }
    [[nodiscard]] std::uint64_t state(std::size_t process) const {
        return has(crashed, process) ? 2 : has(returned, process) ? 1 : 0;
    }

    ProcessSet returned = 0;
    ProcessSet crashed = 0;
};

}  // namespace

std::unique_ptr<Attempts> Observer::attempts(const Execution& execution, const Bounds& bounds,
                                             std::uint64_t least) const {
    const std::uint64_t steps = detail::StepBounds(bounds).attempt;
    const auto long_enough = [&](const CallRecord& call) {
        return (call.steps - (call.pending() ? 0 : 1)) / std::max<std::uint64_t>(steps, 1) >= least;
    };
    if (std::ranges::none_of(execution.calls, long_enough)) return nullptr;
    return std::make_unique<EqualAttempts>(steps);
}

void Observer::states(const Execution& execution, std::size_t processes,
                      std::vector<ProtocolState>& states) const {
    CallTracker tracker;
    collect_states(execution, processes, tracker, states);
}

const Observer& observer_of(const Execution& execution) {
    static const auto* const by_default = new Observer;
    return execution.observer != nullptr ? *execution.observer : *by_default;
}

}  // namespace confree::check
