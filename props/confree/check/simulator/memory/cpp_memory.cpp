#include "cpp_memory.hpp"

#include <confree/check/simulator/containment/watchdog.hpp>

#include <algorithm>
#include <utility>

#include "missing_edges.hpp"

namespace confree::check::detail {
namespace {

/// A step that may pass more stores than this may take long to find out how many it can.
constexpr std::uint16_t cheap_choice = 32;

MemoryAccess access_of(const Event& event) {
    return {event.process, event.kind == Event::Kind::write ? Use::write : Use::read,
            event.index + 1, event.step};
}

}  // namespace

void CppMemory::begin_run(const MemorySetup& setup, std::size_t processes) {
    setup_ = setup;
    auto& precedence = setup.execution->precedence;
    if (!precedence) precedence.emplace();
    precedence->processes = processes;
    precedence->counts.clear();
    graph_.reset(processes);
    cells_.clear();
    for (std::size_t p = 0; p < processes; ++p) returns_[p].clear();
    after_plain_ = 0;
    steps_with_event_ = 0;
}

void CppMemory::widen(std::size_t processes) {
    for (std::size_t p = graph_.processes(); p < processes; ++p) returns_[p].clear();
    graph_.widen(processes);
}

CppMemory::CellState& CppMemory::state_of(const Cell& cell) {
    constexpr std::size_t ahead = 16;
    if (cells_.size() <= cell.number()) cells_.resize(cell.number() + ahead);
    return cells_[cell.number()];
}

Event CppMemory::next_event(Event::Kind kind, Order order) {
    const auto& steps = setup_.execution->steps;
    const std::uint8_t process = steps.back().process;
    const bool after_plain = has(after_plain_, process);
    after_plain_ &= ~only(process);
    return {.kind = kind,
            .process = process,
            .order = order,
            .begins_step = std::exchange(steps_with_event_, steps.size()) != steps.size(),
            .after_plain = after_plain,
            .step = static_cast<std::uint32_t>(steps.size() - 1)};
}

Event CppMemory::next_access(Event::Kind kind, Order order, const Cell& cell) {
    Event access = next_event(kind, order);
    std::uint32_t& location = state_of(cell).location;
    if (location == absent) location = graph_.add_location(cell.bits);
    access.location = location;
    return access;
}

/// Adds the read, and its write if it has one. False if the graph would be inconsistent.
bool CppMemory::try_read(const Event& read, std::uint16_t back, bool spurious) {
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

std::uint64_t CppMemory::load(std::size_t process, Cell& cell, Order order, std::uint16_t choice) {
    return update(process, cell, {{Manner::Kind::load, order, order}}, choice).old;
}

Updated CppMemory::update(std::size_t /*process*/, Cell& cell, const Request& request,
                          std::uint16_t choice) {
    const Watchdog::EngineWork engine_work(choice > cheap_choice);
    Event read = next_access(Event::Kind::read, Order::relaxed, cell);
    read.request = request;
    read.internal = cell.internal;
    read.is_bookkeeping = cell.is_bookkeeping;
    const EventId id = graph_.size();
    std::uint16_t back = choice & Move::oldest;
    if (back != 0) back = graph_.reach_within_seq_cst(read, back);
    while (!try_read(read, back, choice >= Move::spurious)) --back;

    setup_.execution->steps.back().fallible = request.manner.may_fail_spuriously();
    finish_access(cell, graph_.back());
    return {graph_[id].value, graph_[id].exclusive};
}

// Even a store of the value that is there is a new event, which a load may read or miss.
bool CppMemory::store(std::size_t /*process*/, Cell& cell, std::uint64_t bits, Order order,
                      std::uint16_t choice) {
    const Watchdog::EngineWork engine_work(choice > cheap_choice);
    Event write = next_access(Event::Kind::write, order, cell);
    write.value = bits;
    std::uint16_t back = choice & Move::oldest;
    if (back != 0) back = graph_.reach_within_seq_cst(write, back);
    while (!graph_.try_write(write, back)) --back;
    finish_access(cell, graph_.back());
    return true;
}

void CppMemory::finish_access(Cell& cell, const Event& access) {
    Execution& execution = *setup_.execution;
    if (access.kind == Event::Kind::write && access.back == 0) cell.bits = access.value;
    execution.steps.back().choice = access.back | (access.spurious ? Move::spurious : 0);
    execution.weak = execution.weak || access.back != 0 || access.spurious;

    if (access.order == Order::plain) return add_plain_access(cell, access_of(access));
    RaceDetector::History& history = cells_[cell.number()].plain_accesses;
    if (!history.has_plain) return;
    const MemoryAccess made = access_of(access);
    if (const auto conflict = setup_.races->compare(history, RaceDetector::whole_word, made,
                                                    graph_.view_of(access.process))) {
        setup_.races->keep({conflict->earlier, made, true, cell.number()});
    }
}

// The graph lists the atomic accesses to the cell already, so its history holds only the others.
void CppMemory::add_plain_access(const Cell& cell, const MemoryAccess& access) {
    RaceDetector& races = *setup_.races;
    CellState& state = state_of(cell);
    const std::uint32_t* clock = graph_.view_of(access.process);
    EventId at = state.location == absent ? absent : graph_.last_access(state.location);
    for (; at != absent; at = graph_[at].previous_here) {
        const Event& earlier = graph_[at];
        // What came before another plain write has been compared with that write.
        if (earlier.kind == Event::Kind::write && earlier.order == Order::plain &&
            earlier.step != access.step) {
            break;
        }
        if (RaceDetector::is_race(access_of(earlier), access, clock))
            races.keep({access_of(earlier), access, true, cell.number()});
    }
    if (const auto conflict =
            races.add(state.plain_accesses, RaceDetector::whole_word, access, clock))
        races.keep({conflict->earlier, access, true, cell.number()});
}

void CppMemory::change_lifetime(std::size_t process, const Cell& cell, Use use) {
    add_plain_access(cell, {static_cast<std::uint16_t>(process), use, plain_access(process).time,
                            static_cast<std::uint32_t>(setup_.execution->steps.size() - 1)});
}

LogicalTime CppMemory::plain_access(std::size_t process) {
    after_plain_ |= only(process);
    return now(process);
}

void CppMemory::fence(std::size_t /*process*/, Order order) {
    graph_.push(next_event(Event::Kind::fence, order));
}

void CppMemory::local_step(std::size_t alternatives, std::size_t chosen) {
    Event event = next_event(Event::Kind::local);
    event.value = alternatives;
    event.back = static_cast<std::uint16_t>(chosen);
    graph_.push(event);
}

std::uint32_t CppMemory::release_all(std::size_t process, bool ends) {
    if (ends) add_return();
    return graph_.last_of(process);
}

void CppMemory::acquire_all(std::size_t /*process*/, std::uint32_t sync_point) {
    Event event = next_event(Event::Kind::followed);
    event.source = sync_point;
    graph_.push(event);
}

/// Records, for each process, how many of its calls happen before the one that begins.
void CppMemory::begin_call(std::size_t process) {
    auto& counts = setup_.execution->precedence->counts;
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

void CppMemory::add_return() {
    const Event end = next_event(Event::Kind::returned);
    returns_[end.process].push_back(graph_.size());
    graph_.push(end);
}

void CppMemory::end_call(std::size_t process) {
    add_return();
    *setup_.senders |= only(process);
}

void CppMemory::hand_off(std::uint8_t sender, std::uint16_t calls_left_out) {
    const auto& returns = returns_[sender];
    Event received = next_event(Event::Kind::received);
    received.source =
        returns.rbegin()[std::min<std::ptrdiff_t>(calls_left_out, std::ssize(returns) - 1)];
    graph_.push(received);
    setup_.execution->steps.back().sender = sender;
    setup_.execution->steps.back().choice = graph_.back().back;
}

void CppMemory::crash() { graph_.push(next_event(Event::Kind::crashed)); }

AccessDetails CppMemory::details(std::size_t process) const {
    EventId id = graph_.last_of(process);
    if (graph_[id].exclusive) id = graph_[id].previous;  // An update is told by its read.
    const Event& event = graph_[id];
    AccessDetails found;
    if (!event.is_seq_cst()) found.order = event.order;
    if (event.back != 0) {
        const EventId store = graph_.store_at(event.location, event.back - 1);
        found.passed = {graph_[store].process, graph_[store].value, id, store};
    }
    return found;
}

std::optional<MissingEdge> CppMemory::explain_passing(const AccessDetails::Passed& passed,
                                                      const LineOfStep& line) const {
    return edge_to_stale(graph_, passed.access_id, passed.store_id, line);
}

std::optional<MissingEdge> CppMemory::explain_race(const Race& race, const LineOfStep& line) const {
    return edge_of_race(graph_, race, line);
}

}  // namespace confree::check::detail
