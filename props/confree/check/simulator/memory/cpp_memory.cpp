#include "cpp_memory.hpp"

#include <algorithm>

namespace confree::check::detail {

void CppMemory::reset(std::size_t processes, Execution& execution) {
    execution_ = &execution;
    if (!execution.precedence) execution.precedence.emplace();
    execution.precedence->processes = processes;
    execution.precedence->counts.clear();
    graph_.reset(processes);
    spins.reset(processes);
    cells_.clear();
    for (std::size_t p = 0; p < processes; ++p) returns_[p].clear();
    after_plain_ = 0;
    steps_with_event_ = 0;
}

CppMemory::Known& CppMemory::known(const Cell& cell) {
    if (cells_.size() <= cell.number()) cells_.resize(census.cells % inherited + 1);
    return cells_[cell.number()];
}

std::uint32_t CppMemory::location_of(const Cell& cell) {
    std::uint32_t& location = known(cell).location;
    if (location == absent) location = graph_.add_location(cell.bits);
    return location;
}

bool CppMemory::all_seq_cst(std::size_t process) const {
    const auto [cell, order] = waiting_[process];
    if (order != Order::seq_cst) return false;
    if (cell >= cells_.size() || cells_[cell].location == absent) return true;
    const Event& newest = graph_[graph_.store_at(cells_[cell].location)];
    return newest.is_seq_cst() || newest.kind == Event::Kind::initial;
}

bool CppMemory::reads_again(std::size_t process) const {
    const std::uint32_t cell = waiting_[process].cell;
    if (cell >= cells_.size()) return false;
    EventId at = graph_.last_of(process);
    for (int recent = 16; recent > 0 && at != absent; --recent, at = graph_[at].previous) {
        const Event& event = graph_[at];
        if (event.kind == Event::Kind::returned) return false;
        if (event.is_access() && event.location == cells_[cell].location) {
            return event.kind == Event::Kind::read;
        }
    }
    return false;
}

Event CppMemory::next_event(Event::Kind kind, Order order) {
    const std::size_t steps = execution_->steps.size();
    const std::uint8_t process = execution_->steps.back().process;
    const bool after_plain = has(after_plain_, process);
    after_plain_ &= ~only(process);
    return {kind,        process,
            order,       std::exchange(steps_with_event_, steps) != steps,
            after_plain, static_cast<std::uint32_t>(steps - 1)};
}

bool CppMemory::try_access(const Event& read, std::uint16_t back, bool spurious) {
    // Two updates cannot read one store. That is far cheaper to see than a cycle of psc.
    if (back != 0 && !spurious && graph_[graph_.store_at(read.location, back - 1)].exclusive &&
        read.request.writes(graph_[graph_.store_at(read.location, back)].value)) {
        return false;
    }
    if (!graph_.try_read(read, back, spurious)) return false;
    if (!graph_.back().exclusive || graph_.try_write(graph_.second_half(), back)) return true;
    graph_.pop();
    return false;
}

EventId CppMemory::read(Cell& cell, const Request& request, std::uint16_t wish) {
    Event read = next_event(Event::Kind::read);
    read.location = location_of(cell);
    read.request = request;
    read.internal = cell.internal;
    const EventId id = graph_.size();
    std::uint16_t back = wish & Move::oldest;
    if (back != 0) back = graph_.reach_within_seq_cst(read, back);
    while (!try_access(read, back, wish >= Move::spurious)) --back;

    execution_->steps.back().fallible = request.manner.fallible();
    if (graph_[id].exclusive) spins.touched(read.process);
    if (graph_.back().value != graph_[id].value && !cell.unseen) spins.changed(read.process);
    settle(cell, graph_.back());
    return id;
}

EventId CppMemory::write(Cell& cell, std::uint64_t bits, Order order, std::uint16_t wish) {
    Event write = next_event(Event::Kind::write, order);
    write.location = location_of(cell);
    write.value = bits;
    std::uint16_t back = wish & Move::oldest;
    if (back != 0) back = graph_.reach_within_seq_cst(write, back);
    while (!graph_.try_write(write, back)) --back;
    spins.changed(write.process);
    settle(cell, graph_.back());
    return graph_.size() - 1;
}

void CppMemory::settle(Cell& cell, const Event& access) {
    const bool writes = access.kind == Event::Kind::write;
    if (writes && access.back == 0) cell.bits = access.value;
    execution_->steps.back().choice = access.back | (access.spurious ? Move::spurious : 0);
    execution_->weak = execution_->weak || access.back != 0 || access.spurious;

    const Touched now{access.process, access.index + 1, writes ? Touch::write : Touch::read,
                      access.step};
    const std::uint32_t* clock = graph_.view_of(access.process);
    if (access.order != Order::plain)
        return races_.check(known(cell).plain, now, clock, cell.number());
    spins.touched(access.process);
    race_with_atomics(cell, now);
    races_.touch(known(cell).plain, now, clock, cell.number());
}

void CppMemory::race_with_atomics(const Cell& cell, const Touched& now) {
    const std::uint32_t location = known(cell).location;
    for (EventId at = location == absent ? absent : graph_.last_access(location); at != absent;) {
        const Event& earlier = graph_[at];
        const bool writes = earlier.kind == Event::Kind::write;
        // What came before another plain write has been compared with that.
        if (writes && earlier.order == Order::plain && earlier.step != now.step) return;
        races_.compare(
            {earlier.process, earlier.index + 1, writes ? Touch::write : Touch::read, earlier.step},
            now, graph_.view_of(now.process), cell.number());
        at = earlier.previous_here;
    }
}

void CppMemory::fence(Order order) { graph_.push(next_event(Event::Kind::fence, order)); }

void CppMemory::begin_call(std::size_t process) {
    auto& counts = execution_->precedence->counts;
    const std::size_t first = counts.size();
    counts.resize(first + graph_.processes());
    const std::uint32_t* view = graph_.view_of(process);
    for (std::size_t p = 0; p < graph_.processes(); ++p) {
        if (p != process && view[p] == 0) continue;
        const auto precedes = [&](EventId end) {
            return p == process || graph_[end].index < view[p];
        };
        counts[first + p] =
            std::ranges::partition_point(returns_[p], precedes) - returns_[p].begin();
    }
}

void CppMemory::end_call() {
    const Event end = next_event(Event::Kind::returned);
    returns_[end.process].push_back(graph_.size());
    graph_.push(end);
    spins.changed(end.process);
}

void CppMemory::hand_off(std::uint8_t sender, std::uint16_t wish) {
    const auto& returns = returns_[sender];
    Event received = next_event(Event::Kind::received);
    received.source = returns[returns.size() - 1 - std::min<std::size_t>(wish, returns.size() - 1)];
    graph_.push(received);
    execution_->steps.back().sender = sender;
    execution_->steps.back().choice = graph_.back().back;
}

void CppMemory::crash() { graph_.push(next_event(Event::Kind::crashed)); }

void CppMemory::follow(EventId source) {
    Event event = next_event(Event::Kind::followed);
    event.source = source;
    graph_.push(event);
}

void CppMemory::widen(std::size_t processes) {
    for (std::size_t p = graph_.processes(); p < processes; ++p) returns_[p].clear();
    graph_.widen(processes);
}

Touched CppMemory::next_touch(std::size_t process, Touch touch) {
    after_plain_ |= only(process);
    if (touch == Touch::read) {
        spins.touched(process);
    } else {
        spins.changed(process);
    }
    return {process, graph_.count_of(process) + 1, touch, execution_->steps.size() - 1};
}

void CppMemory::touch_plain(std::size_t process, PlainId& id, Touch touch) {
    races_.touch(id, next_touch(process, touch), graph_.view_of(process));
}

void CppMemory::touch_cell(std::size_t process, const Cell& cell, Touch touch) {
    if (cell.run != census.run) return;
    const Touched now = next_touch(process, touch);
    race_with_atomics(cell, now);
    races_.touch(known(cell).plain, now, graph_.view_of(process), cell.number());
}

}  // namespace confree::check::detail
