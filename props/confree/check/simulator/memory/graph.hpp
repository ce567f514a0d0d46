// An execution graph of RC11 (Lahav, Vafeiadis, Kang, Hur and Dreyer, PLDI 2017), with the release
// sequences of C++20. Sampling, replay and exhaustive search all build it, one event at a time.
#pragma once

#include <confree/check/cases/case.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "event.hpp"

namespace confree::check::detail {

/// Per process, a number of its first events.
using Counts = std::array<std::uint32_t, limits::processes>;

class GraphIndex;

/// An event is added after all that it depends on, which excludes load buffering. One that reads
/// the newest store, or becomes it, is always consistent; only the others need a check.
class Graph {
public:
    void reset(std::size_t processes);
    /// Makes room for so many processes.
    void widen(std::size_t wider);

    [[nodiscard]] std::size_t processes() const { return last_.size(); }
    [[nodiscard]] EventId size() const { return static_cast<EventId>(events_.size()); }
    [[nodiscard]] const Event& operator[](EventId id) const { return events_[id]; }
    [[nodiscard]] const Event& back() const { return events_.back(); }
    [[nodiscard]] std::size_t locations() const { return locations_.size(); }
    [[nodiscard]] bool has_seq_cst_fence() const { return seq_cst_fences_ != 0; }

    /// `absent` if the process has no event.
    [[nodiscard]] EventId last_of(std::size_t process) const { return last_[process]; }
    [[nodiscard]] std::uint32_t count_of(std::size_t process) const {
        return last_[process] == absent ? 0 : events_[last_[process]].index + 1;
    }
    [[nodiscard]] EventId last_access(std::uint32_t location) const {
        return locations_[location].last_access;
    }
    /// The store with `back` newer ones.
    [[nodiscard]] EventId store_at(std::uint32_t location, std::uint32_t back = 0) const {
        if (back > short_walk) [[unlikely]] {
            return distant_store(location, back);
        }
        EventId store = locations_[location].newest;
        while (back-- > 0) store = events_[store].older;
        return store;
    }
    /// That of a store, or of the store that a load reads.
    [[nodiscard]] std::uint32_t position_of(const Event& access) const {
        return access.kind == Event::Kind::read ? events_[access.source].position : access.position;
    }

    /// How many events of the process happen before this one, or are this one.
    [[nodiscard]] std::uint32_t known(const Event& event, std::size_t process) const {
        return process == event.process ? event.index + 1 : clocks_[event.view + process];
    }
    /// The same for the next event of `observer`, of other processes.
    [[nodiscard]] const std::uint32_t* view_of(std::size_t observer) const {
        return &clocks_[last_[observer] == absent ? 0 : events_[last_[observer]].view];
    }
    [[nodiscard]] std::uint32_t released(const Event& event, std::size_t process) const {
        return clocks_[event.released + process];
    }
    /// The event, if any, and all that leads to it by program order and reads-from.
    [[nodiscard]] Counts causes(EventId id) const;

    /// How many stores, up to `most`, coherence lets the next access of the process pass.
    [[nodiscard]] std::uint16_t reach(std::size_t process, std::uint32_t location,
                                      std::uint16_t most) const;

    /// The same, less the stores that seq_cst certainly forbids the access to pass. It may forbid
    /// some of the rest too.
    [[nodiscard]] std::uint16_t reach_within_seq_cst(Event access, std::uint16_t most);
    /// Null unless the graph is long.
    [[nodiscard]] const GraphIndex* index() const;

    std::uint32_t add_location(std::uint64_t value);
    /// Adds the event as it is, unchecked.
    void push(const Event& event);
    void pop();

    // Each of these adds its event if the graph then is consistent. `back` is within reach.

    /// Where the access would succeed, a `spurious` one fails. If it is to write, that comes next.
    bool try_read(Event read, std::uint16_t back, bool spurious);
    bool try_write(Event write, std::uint16_t back);

    /// The second half of the read-modify-write that has just read.
    [[nodiscard]] Event second_half() const;

private:
    struct Location {
        EventId newest;
        EventId last_access = absent;
    };

    /// Up to this many events, walks mostly cost less than building an index.
    static constexpr std::uint32_t short_walk = 2048;

    struct Caches;
    /// What a long graph has worked out about itself. A copy of the graph begins without it.
    struct CachesSlot {
        CachesSlot() = default;
        CachesSlot(const CachesSlot& /*other*/) {}
        // NOLINTNEXTLINE(bugprone-unhandled-self-assignment): nothing is taken from `other`.
        CachesSlot& operator=(const CachesSlot& /*other*/) {
            held.reset();
            return *this;
        }
        std::shared_ptr<Caches> held;
    };

    /// Null unless the graph is long.
    [[nodiscard]] Caches* caches() const;
    [[nodiscard]] EventId distant_store(std::uint32_t location, std::uint32_t back) const;
    [[nodiscard]] std::uint32_t latest_seen(const GraphIndex& index, std::size_t process,
                                            std::uint32_t location) const;
    bool keep_if_consistent();
    void insert_store(Event& write, EventId id);
    void acquire_earlier_reads(Event& fence);
    std::uint32_t copy_clock(std::uint32_t clock);
    std::uint32_t own_clock(const Event& event);
    void join(const Event& owner, std::uint32_t& into, std::uint32_t from);

    std::vector<Event> events_;
    std::vector<Location> locations_;
    std::vector<EventId> last_;
    std::vector<std::uint32_t> clocks_;  // A clock is the offset of a word per process. 0 is empty.
    std::uint32_t seq_cst_fences_ = 0;
    mutable CachesSlot caches_;
};

}  // namespace confree::check::detail
