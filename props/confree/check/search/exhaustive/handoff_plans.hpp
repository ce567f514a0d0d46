// The sets of hand-offs that an exhaustive search tries.
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/cases/subject.hpp>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace confree::check::detail {

/// Goes through every set of at most `most` hand-offs between the calls of a case. A hand-off is a
/// happens-before edge from the return of one call to the start of a call of another process. It
/// stands for synchronisation outside the object under test.
///
/// The current set, or plan, is a rising list of numbers, each of which stands for an ordered pair
/// of calls. The plans come in lexicographic order, so each comes once.
///
/// Example: with two processes of one call each and `most` = 1, the plans are the empty one, then
/// p1 to p2, and then p2 to p1.
class HandoffPlans {
public:
    struct CallId {
        std::uint8_t process;
        std::size_t index;
    };
    /// The call `to` begins only after `from` has returned, and that return happens before it.
    struct Handoff {
        CallId from;
        CallId to;
    };

    /// The first plan is empty.
    HandoffPlans(const Case& input, std::size_t most) : most_(most) {
        for (std::size_t p = 0; p < input.programs.size() && most > 0; ++p) {
            const std::size_t calls = subject_of(input).calls_of(input.programs[p]);
            for (std::size_t i = 0; i < calls; ++i)
                calls_.push_back({static_cast<std::uint8_t>(p), i});
        }
    }

    [[nodiscard]] std::size_t size() const { return chosen_.size(); }
    [[nodiscard]] Handoff operator[](std::size_t at) const { return handoff(chosen_[at]); }

    /// Moves on to the next plan. After the last one it returns false, and is back at the empty
    /// plan.
    bool next() {
        std::size_t candidate = chosen_.empty() ? 0 : chosen_.back() + 1;
        for (;;) {
            for (; chosen_.size() < most_ && candidate < calls_.size() * calls_.size();
                 ++candidate) {
                if (handoff(candidate).from.process == handoff(candidate).to.process) continue;
                chosen_.push_back(candidate);
                return true;
            }
            if (chosen_.empty()) return false;
            candidate = chosen_.back() + 1;
            chosen_.pop_back();
        }
    }

private:
    [[nodiscard]] Handoff handoff(std::size_t number) const {
        return {calls_[number / calls_.size()], calls_[number % calls_.size()]};
    }

    std::size_t most_;
    std::vector<CallId> calls_;
    std::vector<std::size_t> chosen_;
};

}  // namespace confree::check::detail
