// The memo table of OrderSearch; order_search.hpp defines the terms. A configuration need not be
// searched if an earlier one covers it. That is so if both have the same state and must still place
// the same calls, and the earlier one has every excused or pending call left that this one has.
#include "order_search.hpp"

#include <algorithm>
#include <utility>

namespace confree::check::detail {

OrderSearch::Index OrderSearch::hash(Index at) const {
    std::uint64_t sum = erased_.hash(slot_of(at));
    const auto mix = [&](std::uint64_t word) {
        sum = (sum ^ word) * 0x9E3779B97F4A7C15U;
        sum ^= sum >> 32;
    };
    mix(front_rank(nodes_[at]));
    for (const OpenCall call : open(nodes_[at])) {
        if (!excused(call)) mix(call);
    }
    return static_cast<Index>(sum);
}

// A node is remembered only after the moves of its front have failed, so a search that never
// backtracks keeps no table.
void OrderSearch::remember(Index at) {
    if (!traits_.comparable || nodes_[at].remembered) return;
    const auto link = [&](Index index) {
        Index& head = buckets_[nodes_[index].hash & (buckets_.size() - 1)];
        nodes_[index].next_in_bucket = std::exchange(head, index);
    };
    if (remembered_++ == buckets_.size()) {
        buckets_.assign(std::max<std::size_t>(64, 4 * buckets_.size()), none);
        for (Index index = 0; index < nodes_.size(); ++index) {
            if (nodes_[index].remembered) link(index);
        }
    }
    nodes_[at].remembered = true;
    nodes_[at].hash = hash(at);
    link(at);
    furthest_remembered_rank_ = std::max(furthest_remembered_rank_, front_rank(nodes_[at]));
}

bool OrderSearch::is_covered(Index at) {
    if (buckets_.empty() || front_rank(nodes_[at]) > furthest_remembered_rank_) return false;
    const Index wanted = hash(at);
    for (Index seen = buckets_[wanted & (buckets_.size() - 1)]; seen != none;
         seen = nodes_[seen].next_in_bucket) {
        ++steps_;
        if (nodes_[seen].hash == wanted && covers(seen, at)) return true;
    }
    return false;
}

bool OrderSearch::covers(Index seen, Index at) const {
    if (front_rank(nodes_[seen]) != front_rank(nodes_[at])) return false;
    for (Index use = nodes_[seen].used; use != none && !uses_[use].on_path;
         use = uses_[use].previous) {
        if (uses_[use].member >= used_of_group_[uses_[use].group]) return false;
    }
    const auto calls = open(nodes_[at]);
    auto next = calls.begin();
    for (const OpenCall call : open(nodes_[seen])) {
        if (next != calls.end() && *next == call) {
            ++next;
        } else if (!excused(call)) {
            return false;
        }
    }
    return next == calls.end() && erased_.same(slot_of(seen), slot_of(at));
}

}  // namespace confree::check::detail
