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

/// The events of a run, with program order, reads-from and each location's modification order.
///
/// An event is added after all that it depends on, which excludes load buffering. An access names
/// its store by `back`, the number of newer stores that it passes. With `back` 0 it reads the
/// newest store, or becomes it, and that is always consistent. Only the others need a check:
/// coherence is `reach`, and the axiom for seq_cst is in seq_cst.hpp. Each event has the vector
/// clock of what happens before it. `pop` undoes `push` exactly, so a search can try an event and
/// take it back.
///
/// For example, p1 stores x = 1 and then releases y = 1, and p2 acquires y → 1. That load joins
/// p1's clock into p2's, so for p2's load of x `reach` is 0, and it must read 1. Had the load of y
/// been relaxed, `reach` would be 1, and x → 0 would be allowed.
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
    /// The place in modification order of a store, or of the store that a load reads.
    [[nodiscard]] std::uint32_t position_of(const Event& access) const {
        return access.kind == Event::Kind::read ? events_[access.source].position : access.position;
    }

    /// How many events of the process happen before this one, or are this one.
    [[nodiscard]] std::uint32_t known(const Event& event, std::size_t process) const {
        return process == event.process ? event.index + 1 : clocks_[event.view][process];
    }
    /// For each other process, how many of its events happen before the next one of `observer`.
    [[nodiscard]] const std::uint32_t* view_of(std::size_t observer) const {
        return clocks_[last_[observer] == absent ? VectorClocks::zero
                                                 : events_[last_[observer]].view];
    }
    [[nodiscard]] std::uint32_t released(const Event& event, std::size_t process) const {
        return clocks_[event.released][process];
    }
    /// The event, if any, and all that leads to it by program order and reads-from.
    [[nodiscard]] Counts causes(EventId id) const;

    /// How many stores, up to `most`, coherence lets the next access of the process pass.
    [[nodiscard]] std::uint16_t reach(std::size_t process, std::uint32_t location,
                                      std::uint16_t most) const;

    /// As `reach`, less the stores that seq_cst certainly forbids the access to pass. It may forbid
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
    struct Workspace {
        Workspace() = default;
        Workspace(const Workspace& /*other*/) {}
        // NOLINTNEXTLINE(bugprone-unhandled-self-assignment): nothing is taken from `other`.
        Workspace& operator=(const Workspace& /*other*/) {
            caches.reset();
            return *this;
        }
        std::shared_ptr<Caches> caches;
    };

    /// Null unless the graph is long.
    [[nodiscard]] Caches* caches() const;
    [[nodiscard]] EventId distant_store(std::uint32_t location, std::uint32_t back) const;
    [[nodiscard]] std::uint32_t latest_seen(const GraphIndex& index, std::size_t process,
                                            std::uint32_t location) const;
    bool keep_if_consistent();
    void insert_store(Event& write, EventId id);
    void acquire_earlier_reads(Event& fence);
    VectorClocks::Id own_clock(const Event& event);
    void join(const Event& owner, VectorClocks::Id& into, VectorClocks::Id from);

    std::vector<Event> events_;
    std::vector<Location> locations_;
    std::vector<EventId> last_;
    VectorClocks clocks_;
    std::uint32_t seq_cst_fences_ = 0;
    mutable Workspace workspace_;
};

}  // namespace confree::check::detail
