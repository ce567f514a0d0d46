#include "protocol_states.hpp"

#include <boost/container/small_vector.hpp>
#include <confree/check/base/random.hpp>

#include <algorithm>

namespace confree::check {
namespace {

enum class Status : std::uint8_t { fresh, in_round, committed, adopted, returned, helped, crashed };

struct ProcessState {
    std::uint64_t round = 0;
    const RoundRecord* record = nullptr;
    std::int64_t jump = 0;
    std::uint8_t site = 0;
    Status status = Status::fresh;

    [[nodiscard]] std::uint64_t hash(std::uint64_t highest_round) const {
        const auto lag = std::min<std::uint64_t>(highest_round - round, 3);
        const auto leap = static_cast<std::uint64_t>(std::clamp<std::int64_t>(jump, -1, 2) + 1);
        return mix(site, static_cast<std::uint64_t>(status) | lag << 4 | leap << 8);
    }

    void enter(const RoundRecord& next) {
        jump = static_cast<std::int64_t>(next.round - round);
        round = next.round;
        record = &next;
        status = Status::in_round;
    }
};

/// Reading an array entry by entry says little; the steps around it mark the place well enough.
bool marks_a_place(const Step& step) {
    return step.move().kind != Move::Kind::flush && step.move().kind != Move::Kind::handoff &&
           (step.access.action != Action::load || step.choice != 0 || step.invokes || step.returns);
}

}  // namespace

void protocol_states(const Execution& execution, std::size_t processes,
                     std::vector<ProtocolState>& states) {
    states.clear();
    boost::container::small_vector<ProcessState, 8> each(std::max(processes, execution.threads));
    std::uint64_t highest_round = 0;
    std::uint64_t broken = 0;
    const ProcessState* mover = each.data();
    const ProcessState* rival = each.data();
    auto round = execution.rounds.begin();
    for (std::uint32_t now = 0; now < execution.steps.size(); ++now) {
        const Step& step = execution.steps[now];
        ProcessState& me = each[step.process];
        bool changed = marks_a_place(step);
        if (round != execution.rounds.end() && round->first == now) {
            me.enter(*round++);
            highest_round = std::max(highest_round, me.round);
        }
        if (me.record != nullptr && me.record->last == now) {
            me.status = me.record->committed ? Status::committed : Status::adopted;
            changed = true;
        }
        if (step.returns) {
            const auto& outputs = execution.outputs;
            const bool adopted = step.process >= outputs.size()
                                     ? me.status == Status::adopted
                                     : outputs[step.process] && !outputs[step.process]->committed;
            me.status = adopted ? Status::helped : Status::returned;
        }
        for (const Violation& violation : execution.violations) {
            if (violation.steps.empty() || violation.steps.back() != now) continue;
            for (const char c : violation.property) broken = mix(broken, c);
        }
        if (!changed) continue;
        if (step.access.action == Action::crash) {
            me.status = Status::crashed;
        } else {
            me.site = step.access.site;
        }
        std::uint64_t all = 0;
        for (const ProcessState& process : each) all += process.hash(highest_round);
        if (&me != mover) rival = std::exchange(mover, &me);
        states.push_back(
            {now + 1, me.hash(highest_round), rival->hash(highest_round), all, broken});
    }
}

}  // namespace confree::check
