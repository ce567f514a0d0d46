// What the random strategies share: when to crash, when to flush, and when to let a run end.
#pragma once

#include <confree/check/base/random.hpp>
#include <confree/check/liveness/step_bounds.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <optional>
#include <span>

#include <confree/check/search/strategy.hpp>
#include "weak_sampler.hpp"

namespace confree::check::detail {

/// After so many steps the processes that are left run one at a time.
inline constexpr std::size_t longest_sampled_run = limits::steps / 10;

inline std::uint8_t random_member(ProcessSet set, Random& random) {
    for (auto skip = random.below(std::popcount(set)); skip > 0; --skip) set &= set - 1;
    return lowest(set);
}

/// `Policy::next(position)` names the process that steps.
template <class Policy>
class Sampler : public Search {
public:
    explicit Sampler(const SearchSetup& setup)
        : random(mix(setup.options.seed, setup.options.shard)),
          processes(setup.runner.processes()),
          length(std::max<std::size_t>(setup.length, 1)),
          store_buffers_(setup.runner.input().store_buffers),
          most_crashes_(std::min(setup.options.crashes, processes)) {
        // Time enough for every process to use up its allowance, were it in a livelock.
        const Bounds& bounds = setup.runner.bounds();
        const auto allowance = setup.patient ? contended_steps(bounds) / bounds.chase_rounds : 0;
        horizon_ = std::min(4 * length + 3 * processes * allowance, longest_sampled_run);
        if (setup.runner.input().cpp_memory) {
            const bool ordered = setup.runner.input().target->judges_call_order;
            weak_.emplace(random, length, setup.options.handoffs.value_or(ordered ? SIZE_MAX : 0));
        }
    }

    Move choose(const Position& position) final {
        const std::size_t now = position.steps->size();
        if (now >= alarm_ || (position.buffered | position.resting) != 0) [[unlikely]] {
            return choose_with_care(position, now);
        }
        return {static_cast<Policy*>(this)->next(position)};
    }

protected:
    /// The run makes these moves first.
    void plan(std::span<const Move> prefix = {}) {
        static constexpr std::array<std::size_t, 4> odds{2, 8, 64, 1U << 30};
        prefix_ = prefix;
        rest_odds_ = roused_steps_ = 0;
        if (store_buffers_) flush_odds_ = random.pick(odds);
        const auto made = std::count_if(prefix.begin(), prefix.end(),
                                        [](Move move) { return move.kind == Move::Kind::crash; });
        crashes_left_ = most_crashes_ == 0 ? 0 : random.below(most_crashes_ - made + 1);
        plan_crash(prefix.size());
        if (weak_)
            weak_->plan(prefix.size(),
                        std::ranges::count(prefix, Move::Kind::handoff, &Move::kind));
        alarm_ = prefix.empty() && !weak_ ? std::min(crash_at_, horizon_) : 0;
    }

    Random random;
    const std::size_t processes;
    const std::size_t length;

private:
    [[gnu::noinline]] Move choose_with_care(const Position& position, std::size_t now) {
        if (now < prefix_.size() && position.allows(prefix_[now])) return prefix_[now];
        if (now >= horizon_) return position.default_move();
        if (position.buffered != 0 && (position.runnable == 0 || random.one_in(flush_odds_))) {
            return {random_member(position.buffered, random), Move::Kind::flush};
        }
        if (const auto move = weak_ ? weak_->resume(position) : std::nullopt;
            move && position.allows(*move))
            return *move;
        if (now >= crash_at_) return crash(position);
        const std::uint8_t process = position.resting != 0 && rouses(position)
                                         ? roused_
                                         : static_cast<Policy*>(this)->next(position);
        if (weak_) return weak_->move(process, position);
        alarm_ = std::min(crash_at_, horizon_);
        return {process};
    }

    /// A thread that rests may yet time out, or give up its spin, before the others move.
    bool rouses(const Position& position) {
        static constexpr std::array<std::size_t, 4> odds{2, 8, 64, 1U << 30};
        if (roused_steps_ > 0 && has(position.movable(), roused_)) return --roused_steps_, true;
        if (rest_odds_ == 0) rest_odds_ = random.pick(odds);
        if (!random.one_in(rest_odds_)) return false;
        roused_ = random_member(position.resting, random);
        roused_steps_ = random.scaled(random.one_in(16) ? 4096 : 4) - 1;
        return true;
    }

    void plan_crash(std::size_t now) {
        crash_at_ = crashes_left_ == 0 ? SIZE_MAX : now + random.scaled(length) - 1;
    }

    Move crash(const Position& position) {
        --crashes_left_;
        plan_crash(position.steps->size());
        const ProcessSet calling = position.runnable & ~position.idle;
        return {random_member(calling != 0 ? calling : position.runnable, random),
                Move::Kind::crash};
    }

    bool store_buffers_;
    std::optional<WeakSampler> weak_;
    std::size_t most_crashes_;
    std::size_t horizon_;
    std::span<const Move> prefix_;
    std::size_t flush_odds_ = 1;
    std::size_t rest_odds_ = 0;  // 0 until a thread rests.
    std::uint8_t roused_ = 0;
    std::size_t roused_steps_ = 0;
    std::size_t crashes_left_ = 0;
    std::size_t crash_at_ = 0;
    std::size_t alarm_ = 0;  // Until this step, and with empty buffers, the policy alone decides.
};

}  // namespace confree::check::detail
