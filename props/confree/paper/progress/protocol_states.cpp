#include "protocol_states.hpp"

#include <boost/container/small_vector.hpp>

#include <algorithm>

namespace confree::check {
namespace {

class RoundTracker {
public:
    RoundTracker(const Execution& execution, std::size_t processes)
        : execution_(execution),
          next_(execution.rounds.begin()),
          processes_(std::max(processes, execution.threads)) {}

    bool advance(std::size_t now, const Step& step) {
        Process& me = processes_[step.process];
        if (next_ != execution_.rounds.end() && next_->first == now) {
            const RoundRecord& entered = *next_++;
            me = {entered.round, &entered, static_cast<std::int64_t>(entered.round - me.round),
                  Status::in_round};
            highest_round_ = std::max(highest_round_, me.round);
        }
        const bool leaves = me.record != nullptr && me.record->last == now;
        if (leaves) me.status = me.record->committed ? Status::committed : Status::adopted;
        if (step.returns)
            me.status = only_adopted(step.process) ? Status::helped : Status::returned;
        if (step.access.action == Action::crash) me.status = Status::crashed;
        return leaves;
    }

    /// Larger lags and jumps count as the largest, so that there are few states.
    [[nodiscard]] std::uint64_t state(std::size_t process) const {
        const Process& one = processes_[process];
        const auto lag = std::min<std::uint64_t>(highest_round_ - one.round, 3);
        const auto jump = static_cast<std::uint64_t>(std::clamp<std::int64_t>(one.jump, -1, 2) + 1);
        return static_cast<std::uint64_t>(one.status) | lag << 4 | jump << 8;
    }

private:
    enum class Status : std::uint8_t {
        fresh,
        in_round,
        committed,
        adopted,
        returned,
        helped,
        crashed
    };

    struct Process {
        std::uint64_t round = 0;
        const RoundRecord* record = nullptr;
        std::int64_t jump = 0;  ///< From its previous round to this one.
        Status status = Status::fresh;
    };

    /// Whether the call that returns has not committed, and so owes its result to another.
    [[nodiscard]] bool only_adopted(std::size_t process) const {
        const auto& outputs = execution_.outputs;
        if (process >= outputs.size()) return processes_[process].status == Status::adopted;
        const auto& output = outputs[process];
        return output && !output->committed;
    }

    const Execution& execution_;
    std::vector<RoundRecord>::const_iterator next_;
    boost::container::small_vector<Process, 8> processes_;
    std::uint64_t highest_round_ = 0;
};

}  // namespace

void protocol_states(const Execution& execution, std::size_t processes,
                     std::vector<ProtocolState>& states) {
    RoundTracker tracker(execution, processes);
    collect_states(execution, processes, tracker, states);
}

}  // namespace confree::check
