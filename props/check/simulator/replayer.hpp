// The scheduler that follows a written schedule.
#pragma once

#include <cstdint>
#include <optional>

#include "runner.hpp"

namespace confree::check::detail {

class Replayer final : public Scheduler {
public:
    explicit Replayer(const Schedule& schedule) : next_(schedule.begin()), end_(schedule.end()) {}

    Move choose(const Position& position) override {
        for (; next_ != end_; ++next_, taken_ = 0) {
            if (taken_ == next_->count || !position.allows(next_->move)) continue;
            ++taken_;
            return next_->move;
        }
        return position.default_move();
    }

private:
    Schedule::const_iterator next_;
    Schedule::const_iterator end_;
    std::uint32_t taken_ = 0;
};

}  // namespace confree::check::detail
