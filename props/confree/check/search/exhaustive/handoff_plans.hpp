// Every set of up to so many hand-offs between the calls of a case.
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/cases/subject.hpp>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace confree::check::detail {

class HandoffPlans {
public:
    struct CallId {
        std::uint8_t process;
        std::size_t index;
    };
    /// The second call begins once it knows that the first has returned.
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

    /// False after the last plan, which leaves the first.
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
