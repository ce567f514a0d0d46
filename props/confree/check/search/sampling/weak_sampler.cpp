#include "weak_sampler.hpp"

#include <confree/check/cases/sizes.hpp>
#include <confree/check/liveness/thresholds.hpp>

#include <utility>

namespace confree::check::detail {

WeakSampler::WeakSampler(Random& random, const Policies& policies, const SearchSetup& setup)
    : random_(random),
      policies_(policies),
      threads_(setup.runner.setup().simulator.threads()),
      memory_(setup.runner.setup().simulator.cpp_memory()),
      length_(std::max<std::size_t>(setup.length, 1)),
      most_handoffs_(setup.options.handoffs.value_or(
          setup.runner.input().target->judges_call_order ? SIZE_MAX : 0)) {}

void WeakSampler::plan(std::size_t steps, std::size_t handoffs) {
    odds_ = random_.pick(tuning::weak_choice_odds);
    site_odds_ = random_.one_in(2) ? 1 : random_.between(2, 4);
    salt_ = random_.next();
    rereads_ = (random_.one_in(2) || !policies_.has(Policy::stale_reads)) &&
               policies_.has(Policy::rereads);
    tears_ = !random_.one_in(3) && policies_.has(Policy::torn_reads);
    torn_ = {};
    returns_seen_.fill(returns_);
    passes_seq_cst_ = random_.one_in(tuning::seq_cst_passing_odds);
    fair_from_ = steps + (random_.one_in(4) ? random_.scaled(length_) : 2 * length_ + 16);
    in_a_row_.fill(0);
    handoff_odds_ = random_.pick(tuning::handoff_odds);
    handoffs_left_ = most_handoffs_ - std::min(handoffs, most_handoffs_);
    receiver_.reset();
}

Move WeakSampler::move(std::uint8_t process, const Position& position) {
    senders_ =
        has(position.idle, process) && handoff_odds_ != 0 ? position.senders & ~only(process) : 0;
    receiver_ = process;
    return resume(position).value_or(Move{process});
}

std::optional<Move> WeakSampler::resume(const Position& position) {
    if (!receiver_) return std::nullopt;
    const std::uint8_t process = *receiver_;
    while (senders_ != 0 && handoffs_left_ > 0) {
        const std::uint8_t sender = lowest(senders_);
        senders_ &= senders_ - 1;
        if (!random_.one_in(handoff_odds_)) continue;
        --handoffs_left_;
        return Move{process, Move::Kind::handoff, 0, sender};
    }
    receiver_.reset();
    return Move{process, Move::Kind::step, choice(process, position)};
}

// A reader that validates what it has read goes wrong if one new value slips in among old ones.
std::optional<bool> WeakSampler::after_being_overtaken(std::uint8_t process,
                                                       const Position& position) {
    const std::size_t missed = returns_ - std::exchange(returns_seen_[process], returns_);
    if (!tears_ || has(position.idle, process)) return std::nullopt;
    if (missed >= tuning::calls_to_overtake)
        torn_ = {process, tuning::loads_in_torn_read,
                 tuning::loads_in_torn_read + 1 - random_.between(1, 3)};
    if (torn_.process != process || torn_.loads_left == 0 ||
        position.next[process].action != Action::load) {
        return std::nullopt;
    }
    return torn_.loads_left-- != torn_.fresh_at;
}

/// Whether the next access of the process, and the store that it could pass, are both seq_cst.
bool WeakSampler::is_all_seq_cst(std::uint8_t process) const {
    if (threads_.next_order(process) != Order::seq_cst) return false;
    const std::uint32_t location = memory_.location_of(threads_.position().next[process]);
    if (location == absent) return true;
    const Event& newest = memory_.graph()[memory_.graph().store_at(location)];
    return newest.is_seq_cst() || newest.kind == Event::Kind::initial;
}

/// Whether the process has read the location of its next access a moment ago, in the same call.
bool WeakSampler::reads_again(std::uint8_t process) const {
    const Graph& graph = memory_.graph();
    const std::uint32_t location = memory_.location_of(threads_.position().next[process]);
    EventId at = graph.last_of(process);
    for (int left = tuning::events_to_recheck; left > 0 && at != absent;
         --left, at = graph[at].previous) {
        const Event& event = graph[at];
        if (event.kind == Event::Kind::returned) return false;
        if (event.is_access() && event.location == location) return event.kind == Event::Kind::read;
    }
    return false;
}

std::uint16_t WeakSampler::choice(std::uint8_t process, const Position& position) {
    if (!position.steps->empty()) {
        const Step& last = position.steps->back();
        auto& count = in_a_row_[last.process];
        count = last.move().weak() ? count + 1 : 0;
        returns_ += last.returns ? 1 : 0;
    }
    if (position.steps->size() >= fair_from_ ||
        in_a_row_[process] >= thresholds::weak_choices_in_a_row)
        return 0;
    const bool idle = has(position.idle, process);
    const bool reads_newest = !passes_seq_cst_ && !idle && is_all_seq_cst(process);
    if (const auto stale = after_being_overtaken(process, position))
        return *stale && !reads_newest ? tuning::furthest_back : 0;
    if (rereads_) return !idle && !reads_newest && reads_again(process) ? tuning::furthest_back : 0;
    if (!policies_.has(Policy::stale_reads) || !random_.one_in(odds_)) return 0;
    const Access& next = position.next[process];
    if (site_odds_ > 1 && mix(salt_, next.site + 256U * process) % site_odds_ != 0) return 0;
    const std::uint16_t drawn = weak_choice(random_);
    return reads_newest ? drawn & Move::spurious : drawn;
}

}  // namespace confree::check::detail
