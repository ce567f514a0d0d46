// What is known of each byte of a program's memory: who touched it, and which cells stand for it.
#pragma once

#include <confree/check/programs/symbols/places.hpp>
#include <confree/check/simulator/memory/cell.hpp>

#include <array>
#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <unordered_map>
#include <vector>

namespace confree::check::detail {

/// The cell of an atomic, or of something that a thread can wait for.
struct Location : Cell {
    enum class Role : std::uint8_t {
        atomic,
        lock,     ///< Also a semaphore, a barrier or a once-flag.
        waiters,  ///< A set of threads.
        order,    ///< Only orders what the threads do with it.
    };

    Location()
        : Cell{.hooked = true, .internal = true, .id = 0, .run = 0} {
    }  // Its first step gives it a number.

    std::uintptr_t address = 0;
    std::uint32_t size = 1;
    Role role = Role::order;
    bool stepped = false;
    std::uint64_t mirrored = 0;  ///< Of an atomic, the value last put into the program's memory.
    ProcessSet blocked = 0;
    std::size_t changed_at = 0;  ///< A step.

    ProcessSet holders = 0;
    std::uint32_t depth = 0;  ///< The further times that its holder has locked it.
    Place taken = 0;

    Location* next = nullptr;
};

/// Which of these conflict is a matter of their bits.
enum class Use : std::uint16_t { read = 0, write = 1, atomic_read = 2, atomic_write = 3 };

struct Footprint {
    std::uint16_t thread;
    Use use;
    std::uint32_t time;  ///< It happens before whatever has a clock with this much for its thread.
    std::uint32_t step;
    Place place;
};

class Shadow {
public:
    struct Conflict {
        Footprint earlier;
        std::uintptr_t address;
    };

    void reset();

    /// Notes the access, and gives one that it races with. `clock` is what happens before it.
    std::optional<Conflict> touch(std::uintptr_t address, std::size_t size, Footprint now,
                                  const std::uint32_t* clock);
    /// The same for a write that is not noted. With `forget`, nothing is known of the bytes after
    /// it.
    std::optional<Conflict> probe(std::uintptr_t address, std::size_t size, Footprint now,
                                  const std::uint32_t* clock, bool forget);

    /// For blocks of the real heap.
    void set_freed(std::uintptr_t address, std::size_t size);
    bool freed(std::uintptr_t address) {
        const Page* page = page_of(address / page_bytes, false);
        return page != nullptr && (*page)[address % page_bytes / word_bytes].freed;
    }

    [[nodiscard]] bool has_locations() const { return !locations_.empty(); }
    /// Null if it has none.
    Location* find(std::uintptr_t address, Location::Role role);
    Location& add(std::uintptr_t address, Location::Role role);

    /// Shows `drops` each location that overlaps the bytes, and forgets it if that says so.
    template <class Drops>
    void sift(std::uintptr_t address, std::size_t size, const Drops& drops) {
        each_word(address, size, false, [&](Word& word, std::uintptr_t, std::uint8_t) {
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
    static constexpr std::size_t word_bytes = 8;
    static constexpr std::size_t page_bytes = 4096;

    struct Record {
        Footprint access;
        std::uint8_t bytes;  ///< A bit for each of its word.
        std::uint32_t next;
    };
    struct Word {
        Location* locations = nullptr;
        std::uint32_t records = 0;
        bool dirty = false;
        bool freed = false;
        bool plain = false;  ///< Otherwise all its records are of atomic accesses.
    };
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

    Page* page_of(std::uintptr_t number, bool make) {
        const auto& [known, page] = recent_[(number ^ number >> 18) % recent_.size()];
        return known == number && (page != nullptr || !make) ? page : look_up(number, make);
    }
    Page* look_up(std::uintptr_t number, bool make);
    void soil(Word& word);
    void compare(Word& word, std::uintptr_t first, std::uint8_t bytes, Footprint now,
                 const std::uint32_t* clock, bool subsumes, std::optional<Conflict>& found);

    std::unordered_map<std::uintptr_t, std::unique_ptr<Page>> pages_;
    std::array<std::pair<std::uintptr_t, Page*>, 251> recent_{};
    std::vector<Word*> dirty_;
    std::vector<Record> records_{1};  // 0 ends a list.
    std::uint32_t unused_ = 0;
    std::deque<Location> locations_;
};

}  // namespace confree::check::detail
