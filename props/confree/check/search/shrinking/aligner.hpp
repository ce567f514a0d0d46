// Carries a run over to a changed case, whose processes take other numbers of steps.
#pragma once

#include <confree/check/cases/subject.hpp>
#include <confree/check/simulator/scheduler.hpp>

#include <vector>

#include "simplifications.hpp"

namespace confree::check::detail {

/// Follows the steps of the old run. The loops that grow with a case are loops of loads, so the
/// two runs are kept in step at everything else.
class Aligner final : public Scheduler {
public:
    Aligner(const Case& old_case, const Execution& old, const Cut& cut) {
        const bool calls = subject_of(old_case).has_call_lists();
        std::vector<std::size_t> begun(old_case.programs.size());
        for (Step step : old.steps) {
            const std::size_t call = (begun[step.process] += step.invokes ? 1 : 0) - 1;
            const bool own = step.process == cut.index;
            if (cut.kind == Cut::Kind::operations && calls && own && call >= cut.span.first &&
                call < cut.span.end && step.move().kind == Move::Kind::step) {
                continue;
            }
            if (cut.kind == Cut::Kind::process && own) continue;
            if (cut.kind == Cut::Kind::process && step.process > cut.index) --step.process;
            if (cut.kind == Cut::Kind::process && step.access.action == Action::handoff) {
                if (step.sender == cut.index) continue;
                if (step.sender > cut.index) --step.sender;
            }
            steps_.push_back(step);
        }
    }

    Move choose(const Position& position) override {
        for (; next_ < steps_.size(); ++next_) {
            const Step& old = steps_[next_];
            const Move move = old.move();
            if (!position.allows(move)) continue;
            if (move.kind == Move::Kind::step) {
                const bool idle = has(position.idle, move.process);
                const bool was_load = old.access.action == Action::load;
                const bool is_load = position.next[move.process].action == Action::load;
                if (idle ? !old.invokes : was_load && !is_load && !old.invokes) continue;
                if (!idle && is_load && (!was_load || old.invokes)) return {move.process};
            }
            ++next_;
            return move;
        }
        return position.default_move();
    }

private:
    std::vector<Step> steps_;
    std::size_t next_ = 0;
};

}  // namespace confree::check::detail
