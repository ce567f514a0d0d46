// Memory in the C++ model: each access of a run becomes an event of its graph.
#pragma once

#include <confree/check/cases/execution.hpp>

#include <array>
#include <cstdint>
#include <vector>

#include <confree/check/liveness/spin_detector.hpp>
#include "cell.hpp"
#include "graph.hpp"
#include "races.hpp"

namespace confree::check::detail {

/// Each event belongs to the last step of the execution. A cell's bits are those of its newest
/// store.
class CppMemory {
public:
    explicit CppMemory(Races& races) : races_(races) {}

    void reset(std::size_t processes, Execution& execution);

    [[nodiscard]] const Graph& graph() const { return graph_; }
    [[nodiscard]] std::size_t calls_returned(std::size_t process) const {
        return returns_[process].size();
    }

    /// The access that the process waits to make.
    void announce(std::size_t process, const Cell& cell, Order order) {
        waiting_[process] = {cell.number(), order};
    }
    /// Whether that access and the store that it could pass are both seq_cst. Passing it then
    /// seldom shows more than another schedule would.
    [[nodiscard]] bool all_seq_cst(std::size_t process) const;
    /// Whether the process has read that location a moment ago, in the same call.
    [[nodiscard]] bool reads_again(std::size_t process) const;

    // Each makes the nearest choice to `wish` that the model allows, and records it in the step.
    EventId read(Cell& cell, const Request& request, std::uint16_t wish);
    EventId write(Cell& cell, std::uint64_t bits, Order order, std::uint16_t wish);
    void fence(Order order);

    void begin_call(std::size_t process);
    void end_call();
    void hand_off(std::uint8_t sender, std::uint16_t wish);
    void crash();
    /// The step comes after that event of another process.
    void follow(EventId source);
    void widen(std::size_t processes);

    void touch_plain(std::size_t process, PlainId& id, Touch touch);
    /// Constructs or destroys an atomic, which is no atomic access.
    void touch_cell(std::size_t process, const Cell& cell, Touch touch);

    Spins spins;

private:
    struct Known {
        std::uint32_t location = absent;
        PlainId plain;
    };
    struct Waiting {
        std::uint32_t cell = 0;
        Order order = Order::relaxed;
    };

    Known& known(const Cell& cell);
    std::uint32_t location_of(const Cell& cell);
    Event next_event(Event::Kind kind, Order order = Order::relaxed);
    bool try_access(const Event& read, std::uint16_t back, bool spurious);
    void settle(Cell& cell, const Event& access);
    Touched next_touch(std::size_t process, Touch touch);
    void race_with_atomics(const Cell& cell, const Touched& now);

    Races& races_;
    Execution* execution_ = nullptr;
    Graph graph_;
    std::vector<Known> cells_;  // By number.
    std::array<std::vector<EventId>, limits::processes> returns_;
    std::array<Waiting, limits::processes> waiting_;
    ProcessSet after_plain_ = 0;
    std::size_t steps_with_event_ = 0;
};

}  // namespace confree::check::detail
