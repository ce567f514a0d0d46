#include "shadow.hpp"

#include <bit>

namespace confree::check::detail {
namespace {

constexpr unsigned writing = 1;
constexpr unsigned atomically = 2;

bool conflicts(Use a, Use b) {
    const auto x = static_cast<unsigned>(a);
    const auto y = static_cast<unsigned>(b);
    return ((x | y) & writing) != 0 && (x & y & atomically) == 0;
}

/// Whether all that conflicts with `old` conflicts with `now` too.
bool covers(Use now, Use old) {
    const auto x = static_cast<unsigned>(now);
    const auto y = static_cast<unsigned>(old);
    return (y & ~x & writing) == 0 && (x & ~y & atomically) == 0;
}

}  // namespace

void Shadow::reset() {
    for (Word* word : dirty_) *word = {};
    dirty_.clear();
    records_.resize(1);
    unused_ = 0;
    locations_.clear();
}

Shadow::Page* Shadow::look_up(std::uintptr_t number, bool make) {
    auto found = pages_.find(number);
    if (found == pages_.end() && make)
        found = pages_.emplace(number, std::make_unique<Page>()).first;
    Page* page = found == pages_.end() ? nullptr : found->second.get();
    recent_[(number ^ number >> 18) % recent_.size()] = {number, page};
    return page;
}

void Shadow::soil(Word& word) {
    if (!std::exchange(word.dirty, true)) dirty_.push_back(&word);
}

void Shadow::compare(Word& word, std::uintptr_t first, std::uint8_t bytes, Footprint now,
                     const std::uint32_t* clock, bool subsumes, std::optional<Conflict>& found) {
    for (std::uint32_t* link = &word.records; *link != 0;) {
        Record& record = records_[*link];
        const Footprint& old = record.access;
        const unsigned common = record.bytes & bytes;
        if (old.thread == now.thread || old.time <= clock[old.thread]) {
            if (subsumes && covers(now.use, old.use)) record.bytes &= ~bytes;
        } else if (common != 0 && !found && conflicts(old.use, now.use)) {
            found = {old, first + std::countr_zero(common)};
        }
        if (record.bytes != 0) {
            link = &record.next;
        } else {
            const std::uint32_t spent = std::exchange(*link, record.next);
            record.next = std::exchange(unused_, spent);
        }
    }
}

std::optional<Shadow::Conflict> Shadow::touch(std::uintptr_t address, std::size_t size,
                                              Footprint now, const std::uint32_t* clock) {
    std::optional<Conflict> found;
    each_word(address, size, true, [&](Word& word, std::uintptr_t first, std::uint8_t bytes) {
        // Nothing has come since the same access, which has been compared with all before it.
        Record& last = records_[word.records];
        if (last.bytes == bytes && last.access.thread == now.thread && last.access.use == now.use) {
            last.access = now;
            return;
        }
        word.plain = word.plain || (static_cast<unsigned>(now.use) & atomically) == 0;
        if (word.plain) compare(word, first, bytes, now, clock, true, found);
        soil(word);
        if (unused_ == 0) {
            unused_ = static_cast<std::uint32_t>(records_.size());
            records_.emplace_back();
        }
        const std::uint32_t fresh = std::exchange(unused_, records_[unused_].next);
        records_[fresh] = {now, bytes, std::exchange(word.records, fresh)};
    });
    return found;
}

std::optional<Shadow::Conflict> Shadow::probe(std::uintptr_t address, std::size_t size,
                                              Footprint now, const std::uint32_t* clock,
                                              bool forget) {
    std::optional<Conflict> found;
    each_word(address, size, false, [&](Word& word, std::uintptr_t first, std::uint8_t bytes) {
        compare(word, first, bytes, now, clock, forget, found);
        if (forget) word.records = 0;
    });
    return found;
}

void Shadow::set_freed(std::uintptr_t address, std::size_t size) {
    each_word(address, size, true, [&](Word& word, std::uintptr_t, std::uint8_t) {
        soil(word);
        word.freed = true;
    });
}

Location* Shadow::find(std::uintptr_t address, Location::Role role) {
    const Page* page = page_of(address / page_bytes, false);
    Location* at = page == nullptr ? nullptr : (*page)[address % page_bytes / word_bytes].locations;
    while (at != nullptr && (at->address != address || at->role != role)) at = at->next;
    return at;
}

Location& Shadow::add(std::uintptr_t address, Location::Role role) {
    Word& word = (*page_of(address / page_bytes, true))[address % page_bytes / word_bytes];
    soil(word);
    Location& fresh = locations_.emplace_back();
    fresh.address = address;
    fresh.role = role;
    fresh.next = std::exchange(word.locations, &fresh);
    return fresh;
}

}  // namespace confree::check::detail
