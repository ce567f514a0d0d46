#include "weak_sampler.hpp"

#include <confree/check/cases/weak_choices.hpp>
#include <confree/check/simulator/simulator.hpp>

#include <utility>

namespace confree::check::detail {

void WeakSampler::plan(std::size_t steps, std::size_t handoffs) {
    static constexpr std::array<std::size_t, 8> odds{1, 1, 2, 2, 2, 4, 8, 32};
    static constexpr std::array<std::size_t, 6> handoff_odds{0, 0, 0, 1, 2, 8};
    odds_ = random_.pick(odds);
    site_odds_ = random_.one_in(2) ? 1 : random_.between(2, 4);
    salt_ = random_.next();
    rereads_ = random_.one_in(2);
    tears_ = !random_.one_in(3);
    torn_ = {};
    returns_seen_.fill(returns_);
    among_seq_cst_ = random_.one_in(8);
    fair_from_ = steps + (random_.one_in(4) ? random_.scaled(length_) : 2 * length_ + 16);
    in_a_row_.fill(0);
    handoff_odds_ = random_.pick(handoff_odds);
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
    return Move{process, Move::Kind::step, wish(process, position)};
}

// A reader that validates what it has read goes wrong if one new value slips in among old ones.
std::optional<bool> WeakSampler::after_being_overtaken(std::uint8_t process,
                                                       const Position& position) {
    // A writer that alternates between two buffers is back at the first after two calls.
    constexpr std::size_t calls_to_overtake = 2;
    constexpr std::size_t loads_affected = 6;
    const std::size_t missed = returns_ - std::exchange(returns_seen_[process], returns_);
    if (!tears_ || has(position.idle, process)) return std::nullopt;
    if (missed >= calls_to_overtake)
        torn_ = {process, loads_affected, loads_affected + 1 - random_.between(1, 3)};
    if (torn_.process != process || torn_.loads_left == 0 ||
        position.next[process].action != Action::load) {
        return std::nullopt;
    }
    return torn_.loads_left-- != torn_.fresh_at;
}

std::uint16_t WeakSampler::wish(std::uint8_t process, const Position& position) {
    constexpr std::uint8_t most_in_a_row = 16;
    // Far enough for a load to agree with any recent one, and near enough to be cheap to check.
    constexpr std::uint16_t furthest_back = 32;
    if (!position.steps->empty()) {
        const Step& last = position.steps->back();
        auto& count = in_a_row_[last.process];
        count = last.move().weak() ? count + 1 : 0;
        returns_ += last.returns ? 1 : 0;
    }
    if (position.steps->size() >= fair_from_ || in_a_row_[process] >= most_in_a_row) return 0;
    const CppMemory& memory = Simulator::of_this_thread().cpp;
    const bool idle = has(position.idle, process);
    const bool tame = !among_seq_cst_ && !idle && memory.all_seq_cst(process);
    if (const auto stale = after_being_overtaken(process, position))
        return *stale && !tame ? furthest_back : 0;
    if (rereads_) return !idle && !tame && memory.reads_again(process) ? furthest_back : 0;
    if (!random_.one_in(odds_)) return 0;
    const Access& next = position.next[process];
    if (site_odds_ > 1 && mix(salt_, next.site + 256U * process) % site_odds_ != 0) return 0;
    const std::uint16_t choice = weak_choice(random_);
    return tame ? choice & Move::spurious : choice;
}

}  // namespace confree::check::detail
