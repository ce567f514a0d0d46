#include "shadow.hpp"

namespace confree::check::detail {

void Shadow::reset() {
    for (Word* word : used_) *word = {};
    used_.clear();
    locations_.clear();
    has_buffered_cells_ = false;
    overhang_ = 0;
}

[[gnu::noinline]] Shadow::Page* Shadow::look_up(std::uintptr_t number, bool make) {
    auto found = pages_.find(number);
    if (found == pages_.end() && make)
        found = pages_.emplace(number, std::make_unique<Page>()).first;
    Page* page = found == pages_.end() ? nullptr : found->second.get();
    recent_[slot_of(number)] = {number, page};
    return page;
}

std::optional<Shadow::Conflict> Shadow::add(std::uintptr_t address, std::size_t size,
                                            const MemoryAccess& now, const std::uint32_t* clock) {
    std::optional<Conflict> found;
    each_word(address, size, true, [&](Word& word, std::uintptr_t first, std::uint8_t bytes) {
        use(word);
        const auto conflict = races_.add(word.history, bytes, now, clock);
        if (conflict && !found) found = {conflict->earlier, first + conflict->byte};
    });
    return found;
}

std::optional<Shadow::Conflict> Shadow::compare(std::uintptr_t address, std::size_t size,
                                                const MemoryAccess& now,
                                                const std::uint32_t* clock) {
    std::optional<Conflict> found;
    each_word(address, size, false, [&](Word& word, std::uintptr_t first, std::uint8_t bytes) {
        const auto conflict = races_.compare(word.history, bytes, now, clock);
        if (conflict && !found) found = {conflict->earlier, first + conflict->byte};
    });
    return found;
}

std::optional<Shadow::Conflict> Shadow::clear(std::uintptr_t address, std::size_t size,
                                              const MemoryAccess& now, const std::uint32_t* clock) {
    std::optional<Conflict> found;
    each_word(address, size, false, [&](Word& word, std::uintptr_t first, std::uint8_t bytes) {
        if (word.history.latest == 0) return;
        const auto conflict = races_.compare(word.history, bytes, now, clock, true);
        if (conflict && !found) found = {conflict->earlier, first + conflict->byte};
        word.history.latest = 0;
    });
    return found;
}

void Shadow::set_freed(std::uintptr_t address, std::size_t size) {
    each_word(address, size, true, [&](Word& word, std::uintptr_t, std::uint8_t) {
        use(word);
        word.freed = true;
    });
}

Location* Shadow::find(std::uintptr_t address, Location::Role role) {
    const Page* page = page_of(address / page_bytes, false);
    Location* at = page == nullptr ? nullptr : (*page)[address % page_bytes / word_bytes].locations;
    while (at != nullptr && (at->address != address || at->role != role)) at = at->next;
    return at;
}

Location& Shadow::add_location(std::uintptr_t address, std::size_t size, Location::Role role) {
    Word& word = word_at(address);
    Location& fresh = locations_.emplace_back();
    fresh.address = address;
    fresh.size = static_cast<std::uint32_t>(size);
    fresh.role = role;
    overhang_ = std::max(overhang_ + word_bytes, address % word_bytes + size) - word_bytes;
    each_word(address, size, true, [&](Word& covered, std::uintptr_t first, std::uint8_t) {
        use(covered);
        covered.in_wide_cell = covered.in_wide_cell || first > address;
    });
    fresh.next = std::exchange(word.locations, &fresh);
    return fresh;
}

}  // namespace confree::check::detail
