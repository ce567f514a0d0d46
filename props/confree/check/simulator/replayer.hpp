// The scheduler that follows a written schedule.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "scheduler.hpp"

namespace confree::check::detail {

class Replayer final : public Scheduler {
public:
    explicit Replayer(const Schedule& schedule) : next_(schedule.begin()), end_(schedule.end()) {}

    Move choose(const Position& position) override {
        if (const auto move = scheduled(position)) return *move;
        const Move move = position.default_move();
        return deferred_.empty() ? move : due(position, move).value_or(move);
    }

    /// Empty once the schedule has ended.
    std::optional<Move> scheduled(const Position& position) {
        for (; next_ != end_; ++next_, taken_ = 0) {
            if (taken_ == next_->count) continue;
            const Move move = next_->move;
            if (!position.allows(move)) {
                if (move.kind == Move::Kind::handoff) defer(move);
                continue;
            }
            if (!deferred_.empty()) [[unlikely]] {
                if (const auto first = due(position, move)) return *first;
            }
            ++taken_;
            return move;
        }
        return std::nullopt;
    }

private:
    void defer(Move handoff) {
        std::erase_if(deferred_, [&](Move known) {
            return known.process == handoff.process && known.sender == handoff.sender;
        });
        deferred_.push_back(handoff);
    }

    /// A hand-off that came too early waits until its receiver is about to begin a call.
    std::optional<Move> due(const Position& position, Move next) {
        for (auto at = deferred_.begin(); at != deferred_.end(); ++at) {
            const Move handoff = *at;
            if (handoff.process != next.process || !position.allows(handoff)) continue;
            deferred_.erase(at);
            return handoff;
        }
        return std::nullopt;
    }

    Schedule::const_iterator next_;
    Schedule::const_iterator end_;
    std::uint32_t taken_ = 0;
    std::vector<Move> deferred_;
};

}  // namespace confree::check::detail
