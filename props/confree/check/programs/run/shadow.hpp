// What is known of each byte of a program's memory: who touched it, and which cells stand for it.
#pragma once

#include <confree/check/programs/symbols/places.hpp>
#include <confree/check/simulator/memory/races.hpp>
#include <confree/check/simulator/threads.hpp>

#include <array>
#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <unordered_map>
#include <vector>

namespace confree::check::detail {

/// The cell of an atomic, or of something that a thread can wait for.
struct Location : Cell, Waitable {
    enum class Role : std::uint8_t {
        atomic,
        lock,     ///< Also a semaphore, a barrier or a once-flag.
        waiters,  ///< A set of threads.
        order,    ///< Only orders what the threads do with it.
    };

    /// Of a robust mutex.
    enum class Robustness : std::uint8_t { consistent, owner_died, not_recoverable };

    Location() : Cell{.hooked = true, .internal = true} {}

    std::uintptr_t address = 0;
    std::uint32_t size = 1;
    Role role = Role::order;
    bool stepped = false;         ///< It has had a step, and so all its accesses take one.
    std::uint64_t in_memory = 0;  ///< Of an atomic, the value last put into the program's bytes.
    std::size_t changed_at = 0;   ///< The step of its last update that changed it.
    const char* what = "";        ///< For the report of a thread that is blocked on it: "a mutex".

    // Of a lock.
    ProcessSet holders = 0;
    std::uint32_t depth = 0;  ///< The further times that its holder has locked it.
    Place taken = 0;
    Robustness robustness = Robustness::consistent;

    Location* next = nullptr;  ///< In the same word.
};

/// A table from addresses to words of eight bytes, in pages that are made on demand. A word has its
/// history for the race detector, and the cells that begin in it. Only the words that a run has
/// used are cleared for the next.
class Shadow {
public:
    static constexpr std::size_t word_bytes = 8;

    struct Conflict {
        MemoryAccess earlier;
        std::uintptr_t address;
    };

    struct Word {
        Location* locations = nullptr;
        [[no_unique_address]] RaceDetector::History history;  // The flags fill its padding.
        bool used = false;
        bool freed = false;
        bool in_wide_cell = false;  ///< A cell that begins in an earlier word has reached into it.

        [[nodiscard]] bool may_have_cells() const { return locations != nullptr || in_wide_cell; }
    };

    explicit Shadow(RaceDetector& races) : races_(races) {}

    void reset();

    Word& word_at(std::uintptr_t address) {
        return (*page_of(address / page_bytes, true))[address % page_bytes / word_bytes];
    }

    // Each gives an access to the bytes that races with `now`. `clock` is what happens before
    // `now`.

    /// Adds `now` to the history of the bytes.
    std::optional<Conflict> add(std::uintptr_t address, std::size_t size, const MemoryAccess& now,
                                const std::uint32_t* clock);
    /// As `add`, for bytes within that word.
    std::optional<Conflict> add_to(Word& word, std::uintptr_t address, std::size_t size,
                                   const MemoryAccess& now, const std::uint32_t* clock) {
        use(word);
        const auto bytes = static_cast<std::uint8_t>(((1U << size) - 1) << address % word_bytes);
        const auto conflict = races_.add(word.history, bytes, now, clock);
        if (!conflict) return std::nullopt;
        return Conflict{conflict->earlier, address / word_bytes * word_bytes + conflict->byte};
    }
    /// Changes nothing.
    std::optional<Conflict> compare(std::uintptr_t address, std::size_t size,
                                    const MemoryAccess& now, const std::uint32_t* clock);
    /// Empties the history of the bytes. `now` is a plain write.
    std::optional<Conflict> clear(std::uintptr_t address, std::size_t size, const MemoryAccess& now,
                                  const std::uint32_t* clock);

    /// For blocks of the real heap.
    void set_freed(std::uintptr_t address, std::size_t size);
    bool freed(std::uintptr_t address) {
        const Page* page = page_of(address / page_bytes, false);
        return page != nullptr && (*page)[address % page_bytes / word_bytes].freed;
    }

    [[nodiscard]] bool has_locations() const { return !locations_.empty(); }
    /// Whether a store of this run has waited in a store buffer.
    [[nodiscard]] bool has_buffered_cells() const { return has_buffered_cells_; }
    void note_buffered_cell() { has_buffered_cells_ = true; }
    /// Null if the address has no cell with that role.
    Location* find(std::uintptr_t address, Location::Role role);
    Location& add_location(std::uintptr_t address, std::size_t size, Location::Role role);

    /// Shows `drops` each location that overlaps the bytes, and forgets it if that says so.
    template <class Drops>
    void drop_locations_if(std::uintptr_t address, std::size_t size, const Drops& drops) {
        each_word(address - overhang_, size + overhang_, false,
                  [&](Word& word, std::uintptr_t, std::uint8_t) {
                      for (Location** link = &word.locations; *link != nullptr;) {
                          Location& here = **link;
                          const bool overlaps =
                              here.address < address + size && address < here.address + here.size;
                          if (overlaps && drops(here)) {
                              *link = here.next;
                          } else {
                              link = &here.next;
                          }
                      }
                  });
    }

private:
    static constexpr std::size_t page_bytes = 4096;

    using Page = std::array<Word, page_bytes / word_bytes>;

    /// Without `make`, it skips pages of which nothing is known.
    template <class Visit>
    void each_word(std::uintptr_t address, std::size_t size, bool make, const Visit& visit) {
        for (const std::uintptr_t end = address + size; address < end;) {
            Page* page = page_of(address / page_bytes, make);
            const std::uintptr_t first = address / word_bytes * word_bytes;
            if (page == nullptr) {
                address = (address / page_bytes + 1) * page_bytes;
                continue;
            }
            const std::uintptr_t stop = std::min(end, first + word_bytes);
            const auto bytes = ((1U << (stop - address)) - 1) << (address - first);
            visit((*page)[address % page_bytes / word_bytes], first,
                  static_cast<std::uint8_t>(bytes));
            address = stop;
        }
    }

    /// Heaps and stacks begin at multiples of a large power of two, so all bits must count.
    static std::size_t slot_of(std::uintptr_t number) {
        return number * 0x9E37'79B9'7F4A'7C15 >> 54;
    }
    Page* page_of(std::uintptr_t number, bool make) {
        const auto& [known, page] = recent_[slot_of(number)];
        return known == number && (page != nullptr || !make) ? page : look_up(number, make);
    }
    Page* look_up(std::uintptr_t number, bool make);
    void use(Word& word) {
        if (word.used) return;
        word.used = true;
        used_.push_back(&word);
    }

    RaceDetector& races_;
    std::unordered_map<std::uintptr_t, std::unique_ptr<Page>> pages_;
    std::array<std::pair<std::uintptr_t, Page*>, 1024> recent_{};
    std::vector<Word*> used_;
    bool has_buffered_cells_ = false;
    std::size_t overhang_ = 0;  // The most bytes by which a cell reaches past its first word.
    std::deque<Location> locations_;
};

}  // namespace confree::check::detail
