#include "outcomes.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace confree::check {

std::size_t OutcomeSet::slot_of(std::uint64_t hash) const {
    const std::size_t mask = table_.size() - 1;
    std::size_t slot = hash & mask;
    while (table_[slot] != 0 && table_[slot] != hash) slot = (slot + 1) & mask;
    return slot;
}

bool OutcomeSet::latest_is_new() const { return latest_ != 0 && table_[slot_of(latest_)] == 0; }

void OutcomeSet::reserve(std::size_t count) {
    const std::size_t slots = std::bit_ceil(std::clamp<std::size_t>(2 * count + 1, 64, 2 * most));
    if (slots <= table_.size()) return;
    for (const std::uint64_t kept : std::exchange(table_, std::vector<std::uint64_t>(slots))) {
        if (kept != 0) table_[slot_of(kept)] = kept;
    }
}

void OutcomeSet::insert(std::uint64_t hash) {
    if (latest_is_new()) {
        table_[slot_of(latest_)] = latest_;
        ++stored_;
    }
    if (stored_ == most) return;
    if (2 * stored_ >= table_.size()) reserve(stored_);
    latest_ = std::max<std::uint64_t>(hash, 1);
    __builtin_prefetch(&table_[latest_ & (table_.size() - 1)]);
}

std::size_t OutcomeSet::size() const { return stored_ + (latest_is_new() ? 1 : 0); }

std::vector<std::uint64_t> OutcomeSet::unsorted() const {
    std::vector<std::uint64_t> hashes = table_;
    if (latest_is_new()) hashes.push_back(latest_);
    std::erase(hashes, 0);
    return hashes;
}

std::vector<std::uint64_t> OutcomeSet::sorted() const {
    auto hashes = unsorted();
    std::sort(hashes.begin(), hashes.end());
    return hashes;
}

// Hashes that come in the order of another table would pile up at the start of a smaller one.
void OutcomeSet::insert_all(std::span<const std::uint64_t> hashes) {
    constexpr std::size_t ahead = 16;
    reserve(std::min(most, stored_ + hashes.size()));
    for (std::size_t at = 0; at < hashes.size(); ++at) {
        if (at + ahead < hashes.size())
            __builtin_prefetch(&table_[hashes[at + ahead] & (table_.size() - 1)]);
        insert(hashes[at]);
    }
}

}  // namespace confree::check
