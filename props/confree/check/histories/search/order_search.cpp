#include "order_search.hpp"

#include <algorithm>

namespace confree::check::detail {

OrderSearch::OrderSearch(ErasedHistory& erased, const SortedCalls& sorted, std::uint64_t horizon,
                         Pending pending)
    : erased_(erased),
      sorted_(sorted),
      traits_(erased.state_traits()),
      horizon_(horizon),
      pending_(pending),
      used_of_group_(sorted.pending.size()) {
    const auto expected = sorted.completed.size() + sorted.completed.size() / 4 + 4;
    erased_.reset(traits_.owns_memory || traits_.bytes > sizeof(Node) ? 4 : expected);
    nodes_.reserve(expected);
    placements_.reserve(expected);
}

Linearization OrderSearch::run(BudgetTracker& tracker, std::size_t quota) {
    erased_.copy(0, slot_of(0));
    settle(nodes_.emplace_back(), slot_of(0), true);
    next_budget_check_ = tracker.check_interval();
    for (Index at = 0; at != none; ++steps_) {
        const Node& node = nodes_[at];
        if (node.open_size == 0 || entry(open(node)[0]).returned > horizon_) {
            return {Verdict::ok, order(node)};
        }
        if (steps_ >= next_budget_check_) {
            tracker.spend(steps_ + tracker.check_interval() - next_budget_check_);
            const bool indices_left = std::max(open_.size(), placements_.size()) < none / 2;
            if (used_quota(quota) || !indices_left || tracker.out_of_time_or_steps() ||
                tracker.out_of_memory(bytes())) {
                return {};
            }
            next_budget_check_ = steps_ + tracker.check_interval();
        }
        if (front_rank(node) > front_rank(nodes_[furthest_])) furthest_ = at;
        if (descend(at)) {
            at = static_cast<Index>(nodes_.size() - 1);
        } else if (nodes_[at].next_move == none) {
            const Index parent = nodes_[at].parent;
            leave(at);
            if (!traits_.comparable && at > furthest_) discard_last();
            at = parent;
        }
    }
    return furthest();
}

Linearization OrderSearch::furthest() const {
    const Node& node = nodes_[furthest_];
    return {Verdict::violation, order(node), entry(open(node)[0]).call};
}

// Tries the node's moves until one leads to a new node, or it is time to check the budget. The
// front goes first. The other calls come in two passes: first those after which the front fits,
// then the rest.
bool OrderSearch::descend(Index at) {
    if (nodes_[at].next_move < 2 && descend_by_front(at)) return true;
    const auto& front = entry(open(nodes_[at])[0]);
    if (nodes_[at].next_move == 2) {
        remember(at);
        if (!nodes_[at].front_fits && erased_.is_result_unreachable(slot_of(at), front.call)) {
            nodes_[at].next_move = none;
            return false;
        }
    }

    const auto invoked_groups = std::partition_point(
        sorted_.pending.begin(), sorted_.pending.end(),
        [&](const auto& members) { return members[0].invoked <= front.returned; });
    const Index count =
        nodes_[at].open_size - 1 + static_cast<Index>(invoked_groups - sorted_.pending.begin());
    const bool front_fits = nodes_[at].front_fits;
    while (nodes_[at].next_move - 2 < (front_fits ? count : 2 * count)) {
        if (++steps_ > next_budget_check_) return false;
        const Index number = nodes_[at].next_move++ - 2;
        const bool first_pass = number < count;
        const Move move = alternative(nodes_[at], first_pass ? number : number - count);
        const auto slot = slot_of(nodes_.size());
        if (move.entry == nullptr || !step(slot_of(at), move.entry->call, slot)) continue;
        if (!front_fits && step(slot, front.call, scratch_slot) != first_pass) continue;
        if (move.entry->effect == Effect::supplies && !enables_a_call(at, slot)) continue;
        if (enter(at, move, !erased_.same(slot_of(at), slot))) return true;
    }
    nodes_[at].next_move = none;
    return false;
}

bool OrderSearch::enables_a_call(Index at, std::size_t slot) {
    const auto calls = open(nodes_[at]);
    return std::any_of(calls.begin(), calls.end(), [&](OpenCall call) {
        const auto& other = entry(call);
        return other.effect != Effect::supplies && step(slot, other.call, scratch_slot) &&
               !step(slot_of(at), other.call, scratch_slot);
    });
}

// An excused front is first left in its unnoticed place, and then placed for its effect.
bool OrderSearch::descend_by_front(Index at) {
    const OpenCall front = open(nodes_[at])[0];
    const auto slot = slot_of(nodes_.size());
    if (nodes_[at].next_move == 0) {
        nodes_[at].next_move = 1;
        if (excused(front)) {
            nodes_[at].front_fits = true;
            erased_.copy(slot_of(at), slot);
            if (enter(at, {nullptr, 0}, false)) return true;
        }
    }
    nodes_[at].next_move = 2;
    const auto& call = entry(front);
    if (call.effect == Effect::reads || !step(slot_of(at), call.call, slot)) return false;
    nodes_[at].front_fits = true;
    if (call.effect == Effect::overwrites && nodes_[at].unobserved) return false;
    return enter(at, {&call, 0}, !erased_.same(slot_of(at), slot));
}

// The move with that number, counting the open calls after the front and then the groups of pending
// calls. Its `entry` is null if it cannot be made, or if another move does at least as well.
OrderSearch::Move OrderSearch::alternative(const Node& node, Index number) const {
    const auto calls = open(node);
    Move move;
    if (number + 1 < calls.size()) {
        move = {&entry(calls[number + 1]), number + 1};
        if (move.entry->effect == Effect::reads) return {};
    } else {
        move.group = number + 1 - node.open_size;
        const auto& members = sorted_.pending[move.group];
        if (used_of_group_[move.group] == members.size()) return {};
        move.entry = &members[used_of_group_[move.group]];
        if (move.entry->invoked > entry(calls[0]).returned) return {};
    }
    if (move.entry->effect == Effect::overwrites && node.unobserved) return {};
    // Of two equal calls, the one that must return sooner goes first.
    for (Index earlier = move.position; move.position != none && earlier-- > 0;) {
        if (excused(calls[earlier]) == excused(calls[move.position]) &&
            erased_.alike(entry(calls[earlier]).call, move.entry->call)) {
            return {};
        }
    }
    return move;
}

// Appends the child that the move leads to, whose state is already in its slot. False, and no
// child, if the move achieves nothing or the memo table covers the child.
bool OrderSearch::enter(Index at, const Move& move, bool changed) {
    const Node parent = nodes_[at];
    const auto index = static_cast<Index>(nodes_.size());
    Node& child = nodes_.emplace_back(
        Node{at, static_cast<Index>(open_.size()), 0, parent.opened, parent.placed, parent.used});
    const bool overwrites = move.entry != nullptr && move.entry->effect == Effect::overwrites;
    for (Index position = 0; position < parent.open_size; ++position) {
        if (position == move.position) continue;
        OpenCall call = open_[parent.open_begin + position];
        if (overwrites && !excused(call) && entry(call).effect == Effect::overwrites &&
            step(slot_of(at), entry(call).call, scratch_slot)) {
            place(child, entry(call++).call);
        }
        open_.push_back(call);
    }
    steps_ += parent.open_size / 8;
    if (move.entry != nullptr) {
        if (!changed && child.placed == parent.placed) {
            discard_last();
            return false;
        }
        place(child, move.entry->call);
    }
    if (move.group != none && pending_ == Pending::once) {
        child.used = static_cast<Index>(uses_.size());
        uses_.push_back({move.group, used_of_group_[move.group]++, parent.used, true});
    }
    const bool observed = settle(child, slot_of(index), changed);
    child.unobserved = !observed && move.position != 0 && (overwrites || move.group != none);
    if (child.open_size == 0 || !is_covered(index)) return true;
    leave(index);
    discard_last();
    return false;
}

// Opens the calls invoked before the front returns, places the reads that fit, and excuses the
// calls that change nothing here. Says whether any call was placed or excused.
bool OrderSearch::settle(Node& node, std::size_t slot, bool changed) {
    const Index placed_before = node.placed;
    const auto stays_open = [&](OpenCall& call) {
        const auto& candidate = entry(call);
        const bool reads = candidate.effect == Effect::reads;
        if (excused(call) || !(reads || traits_.comparable)) return true;
        if (!step(slot, candidate.call, scratch_slot)) return true;
        if (!reads && !erased_.same(slot, scratch_slot)) return true;
        place(node, candidate.call);
        ++call;
        return !reads;
    };
    if (changed) {
        std::size_t kept = node.open_begin;
        for (std::size_t at = kept; at < open_.size(); ++at) {
            if (stays_open(open_[at])) open_[kept++] = open_[at];
        }
        open_.resize(kept);
    }
    // The newly opened calls are appended and sorted once at the end. Until then only the front is
    // kept in its position, since its return decides which calls are opened.
    const auto begin = [&] { return open_.begin() + node.open_begin; };
    const auto size_before = open_.size();
    for (; node.opened < sorted_.by_invocation.size(); ++node.opened) {
        OpenCall call = 2 * sorted_.by_invocation[node.opened];
        if (begin() != open_.end() && entry(call).invoked > entry(*begin()).returned) break;
        if (!stays_open(call)) continue;
        open_.push_back(call);
        if (call < *begin()) std::swap(*begin(), open_.back());
    }
    if (open_.size() != size_before) std::sort(begin(), open_.end());
    node.open_size = static_cast<Index>(open_.size() - node.open_begin);
    return node.placed != placed_before;
}

void OrderSearch::place(Node& node, Index call) {
    placements_.push_back({call, node.placed});
    node.placed = static_cast<Index>(placements_.size() - 1);
}

void OrderSearch::leave(Index at) {
    const Node& node = nodes_[at];
    if (node.parent == none || node.used == nodes_[node.parent].used) return;
    uses_[node.used].on_path = false;
    --used_of_group_[uses_[node.used].group];
}

// What the last node added lies at the end of each table.
void OrderSearch::discard_last() {
    const Node& node = nodes_.back();
    const Node& parent = nodes_[node.parent];
    for (Index at = node.placed; at != parent.placed; placements_.pop_back()) {
        at = placements_[at].previous;
    }
    if (node.used != parent.used) uses_.pop_back();
    open_.resize(node.open_begin);
    nodes_.pop_back();
}

// A call that was excused and later placed for its effect is listed twice.
std::vector<std::size_t> OrderSearch::order(const Node& node) const {
    std::vector<std::size_t> calls;
    for (Index at = node.placed; at != none; at = placements_[at].previous) {
        calls.push_back(placements_[at].call);
    }
    std::reverse(calls.begin(), calls.end());
    return calls;
}

// Twice what is in use, since a vector that grows holds its contents twice for a moment.
std::size_t OrderSearch::bytes() const {
    return 2 * (nodes_.size() * (sizeof(Node) + traits_.bytes) + open_.size() * sizeof(OpenCall) +
                placements_.size() * sizeof(Placement) + uses_.size() * sizeof(Use) +
                buckets_.size() * sizeof(Index));
}

}  // namespace confree::check::detail
