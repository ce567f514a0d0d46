#include "graph.hpp"

#include <algorithm>
#include <utility>

#include "graph_index.hpp"
#include "seq_cst.hpp"

namespace confree::check::detail {

struct Graph::Caches {
    GraphIndex index;
    PscMemo psc;
};

Graph::Caches* Graph::caches() const {
    if (size() <= short_walk) return nullptr;
    if (!workspace_.caches) workspace_.caches = std::make_shared<Caches>();
    return workspace_.caches.get();
}

const GraphIndex* Graph::index() const {
    Caches* const kept = caches();
    if (kept == nullptr) return nullptr;
    kept->index.catch_up(*this);
    return &kept->index;
}

void Graph::reset(std::size_t processes) {
    workspace_.caches.reset();
    events_.clear();
    locations_.clear();
    last_.assign(processes, absent);
    clocks_.reset(processes);
    seq_cst_fences_ = 0;
}

void Graph::widen(std::size_t wider) {
    workspace_.caches.reset();
    clocks_.widen(wider);
    last_.resize(wider, absent);
}

Counts Graph::causes(EventId id) const {
    Counts counts{};
    if (id == absent) return counts;
    if (const GraphIndex* indexed = index()) return indexed->causes(*this, id);
    counts[events_[id].process] = events_[id].index + 1;
    for (EventId at = id + 1; at-- > 0;) {
        const Event& event = events_[at];
        if (event.source == absent || event.index >= counts[event.process]) continue;
        const Event& source = events_[event.source];
        if (source.kind == Event::Kind::initial) continue;
        counts[source.process] = std::max(counts[source.process], source.index + 1);
    }
    return counts;
}

EventId Graph::distant_store(std::uint32_t location, std::uint32_t back) const {
    const auto stores = index()->stores(location);
    return stores[stores.size() - 1 - back];
}

/// The position of the newest store that the process knows of. By coherence, each process's latest
/// access that it knows of has seen all that the earlier ones have.
std::uint32_t Graph::latest_seen(const GraphIndex& index, std::size_t process,
                                 std::uint32_t location) const {
    std::uint32_t seen = 0;
    for (const auto& [owner, all, reads] : index.accesses(location)) {
        const std::uint32_t known = owner == process ? absent : view_of(process)[owner];
        const auto end = std::ranges::partition_point(
            all, [&](EventId id) { return events_[id].index < known; });
        if (end != all.begin()) seen = std::max(seen, position_of(events_[end[-1]]));
    }
    return seen;
}

std::uint16_t Graph::reach(std::size_t process, std::uint32_t location, std::uint16_t most) const {
    if (const GraphIndex* indexed = index()) {
        const std::uint32_t newer =
            events_[store_at(location)].position - latest_seen(*indexed, process, location);
        return static_cast<std::uint16_t>(std::min<std::uint32_t>(newer, most));
    }
    const std::uint32_t* view = view_of(process);
    EventId store = locations_[location].newest;
    EventId at = last_access(location);
    std::uint32_t seen = 0;  // The latest position that the process knows of.
    std::uint16_t passed = 0;
    for (; passed < most; ++passed, store = events_[store].older) {
        const std::uint32_t position = events_[store].position;
        // Whatever has seen this store was added after it.
        for (; seen < position && at != absent && at >= store; at = events_[at].previous_here) {
            const Event& access = events_[at];
            if (access.process == process || access.index < view[access.process]) {
                seen = std::max(seen, position_of(access));
            }
        }
        if (seen >= position) break;
    }
    return passed;
}

// The more stores an access passes, the more edges of psc leave it, so bisection finds the limit.
std::uint16_t Graph::reach_within_seq_cst(Event access, std::uint16_t most) {
    constexpr std::uint16_t few = 4;  // These are quicker to try one by one.
    std::uint16_t limit = reach(access.process, access.location, most);
    if (limit <= few) return limit;
    const Manner manner = access.request.manner;
    const bool seq_cst = access.kind == Event::Kind::write
                             ? access.is_seq_cst()
                             : manner.success == Order::seq_cst && manner.failure == Order::seq_cst;
    if (!seq_cst && !has_seq_cst_fence()) return limit;
    access.order = Order::relaxed;
    for (std::uint16_t allowed = 0, tried = limit; allowed < limit;
         tried = (allowed + limit + 1) / 2) {
        access.back = tried;
        push(access);
        Caches* const kept = caches();
        if (passes_too_many(*this, seq_cst, kept != nullptr ? &kept->psc : nullptr)) {
            limit = tried - 1;
        } else {
            allowed = tried;
        }
        pop();
    }
    return limit;
}

std::uint32_t Graph::add_location(std::uint64_t value) {
    const auto location = static_cast<std::uint32_t>(locations_.size());
    locations_.push_back({size()});
    events_.push_back({.location = location, .value = value});
    return location;
}

void Graph::push(const Event& given) {
    const EventId id = size();
    const bool reads = given.kind == Event::Kind::read;
    const EventId source = reads ? store_at(given.location, given.back) : given.source;
    Event& event = events_.emplace_back(given);
    event.source = source;
    event.previous = std::exchange(last_[event.process], id);
    const Event* previous = event.previous == absent ? nullptr : &events_[event.previous];
    event.index = previous != nullptr ? previous->index + 1 : 0;
    event.view = previous != nullptr ? previous->view : 0;
    event.fenced = previous != nullptr ? previous->fenced : 0;
    const bool stays = previous != nullptr && event.is_access() && !event.after_plain &&
                       previous->location == event.location;
    event.previous_elsewhere = stays ? previous->previous_elsewhere : event.previous;
    event.released = 0;
    event.first_clock = clocks_.size();
    if (event.is_access()) {
        event.previous_here = std::exchange(locations_[event.location].last_access, id);
    }

    switch (event.kind) {
        case Event::Kind::read:
            event.value = events_[event.source].value;
            if (acquires(event.order)) join(event, event.view, events_[event.source].released);
            break;
        case Event::Kind::write:
            insert_store(event, id);
            if (event.order == Order::plain) break;
            event.released = releases(event.order) ? own_clock(event)
                             : event.internal      ? VectorClocks::zero
                                                   : event.fenced;
            // Only a read-modify-write continues a release sequence.
            if (event.exclusive) join(event, event.released, events_[event.older].released);
            break;
        case Event::Kind::fence:
            if (acquires(event.order)) acquire_earlier_reads(event);
            if (releases(event.order)) event.fenced = own_clock(event);
            seq_cst_fences_ += event.is_seq_cst() ? 1 : 0;
            break;
        case Event::Kind::received: {
            const Event& sent = events_[event.source];
            const std::uint32_t clock = own_clock(sent);
            join(event, event.view, clock);
            event.back = 0;
            for (EventId at = last_[sent.process]; at != event.source; at = events_[at].previous) {
                if (events_[at].kind == Event::Kind::returned) ++event.back;
            }
            break;
        }
        case Event::Kind::followed: {
            const std::uint32_t clock = own_clock(events_[event.source]);
            join(event, event.view, clock);
            break;
        }
        default: break;
    }
}

void Graph::pop() {
    if (workspace_.caches) [[unlikely]] {
        workspace_.caches->index.pop(*this);
        workspace_.caches->psc.pop(*this);
    }
    const Event& event = events_.back();
    if (event.kind == Event::Kind::initial) {
        locations_.pop_back();
        return events_.pop_back();
    }
    last_[event.process] = event.previous;
    clocks_.resize(event.first_clock);
    if (event.kind == Event::Kind::fence && event.is_seq_cst()) --seq_cst_fences_;
    if (event.is_access()) locations_[event.location].last_access = event.previous_here;
    if (event.kind == Event::Kind::write) {
        EventId* link = &locations_[event.location].newest;
        for (; *link != size() - 1; link = &events_[*link].older) --events_[*link].position;
        *link = event.older;
    }
    events_.pop_back();
}

bool Graph::try_read(Event read, std::uint16_t back, bool spurious) {
    const Manner manner = read.request.manner;
    const bool succeeds = read.request.writes(events_[store_at(read.location, back)].value);
    read.back = back;
    read.spurious = spurious && succeeds && manner.may_fail_spuriously();
    read.exclusive = succeeds && !read.spurious;
    read.order = read.exclusive ? manner.success : manner.failure;
    push(read);
    return keep_if_consistent();
}

bool Graph::try_write(Event write, std::uint16_t back) {
    // Nothing comes between a read-modify-write and the store that it has read.
    if (back > 0 && events_[store_at(write.location, back - 1)].exclusive) return false;
    write.back = back;
    push(write);
    return keep_if_consistent();
}

Event Graph::second_half() const {
    const Event& read = back();
    return {.kind = Event::Kind::write,
            .process = read.process,
            .order = read.order,
            .step = read.step,
            .location = read.location,
            .value = read.request.written(read.value),
            .internal = read.internal,
            .is_bookkeeping = read.is_bookkeeping,
            .exclusive = true,
            .back = read.back};
}

bool Graph::keep_if_consistent() {
    if (back().back == 0) return true;
    Caches* const kept = caches();
    if (!breaks_seq_cst(*this, kept != nullptr ? &kept->psc : nullptr)) return true;
    pop();
    return false;
}

void Graph::insert_store(Event& write, EventId id) {
    EventId* link = &locations_[write.location].newest;
    for (auto passed = write.back; passed > 0; --passed, link = &events_[*link].older) {
        ++events_[*link].position;
    }
    write.older = std::exchange(*link, id);
    write.position = events_[write.older].position + 1;
}

void Graph::acquire_earlier_reads(Event& fence) {
    for (EventId at = fence.previous; at != absent; at = events_[at].previous) {
        const Event& earlier = events_[at];
        if (earlier.kind == Event::Kind::fence && acquires(earlier.order)) return;
        if (earlier.kind != Event::Kind::read || earlier.order == Order::plain || earlier.internal)
            continue;
        join(fence, fence.view, events_[earlier.source].released);
    }
}

/// A new clock that knows the event, and all that happens before it.
VectorClocks::Id Graph::own_clock(const Event& event) {
    const VectorClocks::Id clock = clocks_.add(event.view);
    clocks_[clock][event.process] = event.index + 1;
    return clock;
}

// Events share a clock until one of them learns something. Then that one gets a copy.
void Graph::join(const Event& owner, VectorClocks::Id& into, VectorClocks::Id from) {
    if (from == VectorClocks::zero || from == into) return;
    if (into == VectorClocks::zero) {
        into = from;
    } else if (!clocks_.includes(into, from)) {
        if (into < owner.first_clock) into = clocks_.add(into);
        clocks_.join(into, from);
    }
}

}  // namespace confree::check::detail
