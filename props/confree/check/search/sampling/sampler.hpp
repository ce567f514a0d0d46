// What the sampling strategies share: all moves but the choice of who steps.
#pragma once

#include <confree/check/base/random.hpp>
#include <confree/check/cases/memory_models.hpp>
#include <confree/check/search/strategy.hpp>
#include <confree/check/simulator/simulator.hpp>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <optional>
#include <span>

#include "policies.hpp"
#include "weak_sampler.hpp"

namespace confree::check::detail {

inline std::uint8_t random_member(ProcessSet set, Random& random) {
    for (auto skip = random.below(std::popcount(set)); skip > 0; --skip) set &= set - 1;
    return lowest(set);
}

/// A search that draws its runs at random. `Derived::next(position)` names the runnable process
/// that steps, and this class adds the rest: a given prefix, crashes, flushes, weak choices,
/// alternatives, and steps of threads that have yielded.
///
/// Every run ends: past a horizon the processes run one at a time, with default choices. Most steps
/// need none of the additions, so `choose` tests for all at once, and else goes straight to `next`.
///
/// For example, `plan` may draw one crash at step 30. Until then `next` alone decides. At step 30
/// some process in mid-call crashes, and `next` goes on with the others.
template <class Derived>
class Sampler : public Search {
public:
    explicit Sampler(const SearchSetup& setup)
        : random(mix(setup.options.seed, setup.options.shard)),
          policies(setup.options.without),
          processes(setup.runner.processes()),
          length(std::max<std::size_t>(setup.length, 1)),
          threads_(setup.runner.setup().simulator.threads()),
          has_flushes_(memory_of(setup.runner.input()).has_flushes),
          most_crashes_(std::min(setup.options.crashes, processes)) {
        // Contention makes a run a few times longer. A livelock needs time for every process to use
        // up its bound, even if the steps are shared unevenly.
        const auto bound = setup.awaits_livelock ? setup.runner.setup().step_bounds.to_break() : 0;
        horizon_ = std::min(4 * length + 3 * processes * bound, longest_sampled_run);
        if (memory_of(setup.runner.input()).has_graph) weak_.emplace(random, policies, setup);
    }

    Move choose(const Position& position) final {
        const std::size_t now = position.steps->size();
        if (now >= plain_until_ ||
            (position.buffered | position.resting | threads_.choosing()) != 0) [[unlikely]] {
            return choose_any_move(position, now);
        }
        return {static_cast<Derived*>(this)->next(position)};
    }

protected:
    /// Begins a run, which makes these moves first.
    void plan(std::span<const Move> prefix = {}) {
        prefix_ = prefix;
        resume_odds_ = resumed_steps_ = alternative_odds_ = 0;
        if (has_flushes_) flush_odds_ = random.pick(tuning::flush_odds);
        const auto made = std::ranges::count(prefix, Move::Kind::crash, &Move::kind);
        crashes_left_ = most_crashes_ == 0 ? 0 : random.below(most_crashes_ - made + 1);
        plan_crash(prefix.size());
        if (weak_)
            weak_->plan(prefix.size(),
                        std::ranges::count(prefix, Move::Kind::handoff, &Move::kind));
        plain_until_ = prefix.empty() && !weak_ ? std::min(crash_at_, horizon_) : 0;
    }

    Random random;
    const Policies policies;
    const std::size_t processes;
    const std::size_t length;

private:
    [[gnu::noinline]] Move choose_any_move(const Position& position, std::size_t now) {
        if (now < prefix_.size() && position.allows(prefix_[now])) return prefix_[now];
        if (now >= horizon_) return position.default_move();
        if (position.buffered != 0 && (position.runnable == 0 || random.one_in(flush_odds_))) {
            return {random_member(position.buffered, random), Move::Kind::flush};
        }
        if (const auto move = weak_ ? weak_->resume(position) : std::nullopt;
            move && position.allows(*move))
            return *move;
        if (now >= crash_at_) return crash(position);
        const std::uint8_t process = position.resting != 0 && resumes_early(position)
                                         ? resumed_
                                         : static_cast<Derived*>(this)->next(position);
        if (has(threads_.choosing(), process))
            return {process, Move::Kind::step, alternative(process)};
        if (weak_) return weak_->move(process, position);
        plain_until_ = std::min(crash_at_, horizon_);
        return {process};
    }

    std::uint16_t alternative(std::uint8_t process) {
        if (!policies.has(Policy::alternatives)) return 0;
        if (alternative_odds_ == 0) alternative_odds_ = random.pick(tuning::alternative_odds);
        if (!random.one_in(alternative_odds_)) return 0;
        return choice_of_alternative(random.below(threads_.alternatives(process)));
    }

    /// Whether `resumed_`, a thread that has yielded, is to step before the runnable ones.
    bool resumes_early(const Position& position) {
        if (resumed_steps_ > 0 && has(position.movable(), resumed_)) {
            --resumed_steps_;
            return true;
        }
        if (!policies.has(Policy::early_resumes)) return false;
        if (resume_odds_ == 0) resume_odds_ = random.pick(tuning::resume_odds);
        if (!random.one_in(resume_odds_)) return false;
        resumed_ = random_member(position.resting, random);
        const bool is_long = random.one_in(tuning::long_resume_odds);
        resumed_steps_ =
            random.scaled(is_long ? tuning::long_resume_steps : tuning::short_resume_steps) - 1;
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

    const Threads& threads_;
    bool has_flushes_;
    std::optional<WeakSampler> weak_;
    std::size_t most_crashes_;
    std::size_t horizon_;
    std::span<const Move> prefix_;
    std::size_t plain_until_ = 0;  // Before this step no prefix, crash or weak choice is due.

    // Of the current run. Odds of 0 are drawn when they are first needed.
    std::size_t flush_odds_ = 1;
    std::size_t alternative_odds_ = 0;
    std::size_t resume_odds_ = 0;
    std::uint8_t resumed_ = 0;
    std::size_t resumed_steps_ = 0;
    std::size_t crashes_left_ = 0;
    std::size_t crash_at_ = 0;
};

}  // namespace confree::check::detail
