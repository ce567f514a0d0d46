// The C++ memory model.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "graph.hpp"
#include "shared_memory.hpp"

namespace confree::check::detail {

/// Each access of a run becomes an event of one execution graph, which says what it may read.
///
/// The graph is consistent after each step, and a cell's bits are those of its newest store. Every
/// step adds at least one event, so that the exhaustive search can replay a graph step by step.
///
/// For example, a load with the choice `~2` asks for the store that has two newer ones. If
/// coherence or seq_cst forbids that store, it tries `~1`, and then the newest store, which is
/// always allowed.
class CppMemory final : public SharedMemory {
public:
    void begin_run(const MemorySetup& setup, std::size_t processes) override;
    void widen(std::size_t processes) override;

    std::uint64_t load(std::size_t process, Cell& cell, Order order, std::uint16_t choice) override;
    bool store(std::size_t process, Cell& cell, std::uint64_t bits, Order order,
               std::uint16_t choice) override;
    Updated update(std::size_t process, Cell& cell, const Request& request,
                   std::uint16_t choice) override;
    void fence(std::size_t process, Order order) override;
    void change_lifetime(std::size_t process, const Cell& cell, Use use) override;
    void local_step(std::size_t alternatives, std::size_t chosen) override;

    [[nodiscard]] LogicalTime now(std::size_t process) const override {
        return {graph_.count_of(process) + 1, graph_.view_of(process)};
    }
    LogicalTime plain_access(std::size_t process) override;
    std::uint32_t release_all(std::size_t process, bool ends) override;
    void acquire_all(std::size_t process, std::uint32_t sync_point) override;
    void begin_call(std::size_t process) override;
    void end_call(std::size_t process) override;
    void crash() override;
    void hand_off(std::uint8_t sender, std::uint16_t calls_left_out) override;

    [[nodiscard]] AccessDetails details(std::size_t process) const override;
    [[nodiscard]] std::optional<MissingEdge> explain_passing(const AccessDetails::Passed& passed,
                                                             const LineOfStep& line) const override;
    [[nodiscard]] std::optional<MissingEdge> explain_race(const Race& race,
                                                          const LineOfStep& line) const override;

    // For the searches that work on graphs.

    [[nodiscard]] const Graph& graph() const { return graph_; }
    [[nodiscard]] std::size_t calls_returned(std::size_t process) const {
        return returns_[process].size();
    }
    /// The graph's location for the object of an access. `absent` if the run has not accessed it.
    [[nodiscard]] std::uint32_t location_of(const Access& access) const {
        const std::uint32_t number = access.object % inherited;
        return number < cells_.size() ? cells_[number].location : absent;
    }

private:
    struct CellState {
        std::uint32_t location = absent;
        RaceDetector::History plain_accesses;
    };

    CellState& state_of(const Cell& cell);
    Event next_event(Event::Kind kind, Order order = Order::relaxed);
    Event next_access(Event::Kind kind, Order order, const Cell& cell);
    bool try_read(const Event& read, std::uint16_t back, bool spurious);
    void finish_access(Cell& cell, const Event& access);
    void add_plain_access(const Cell& cell, const MemoryAccess& access);
    void add_return();

    MemorySetup setup_;
    Graph graph_;
    std::vector<CellState> cells_;                                 // By number.
    std::array<std::vector<EventId>, limits::processes> returns_;  // By process.
    ProcessSet after_plain_ = 0;        // They have touched plain data since their last event.
    std::size_t steps_with_event_ = 0;  // The steps of the run when the last event was added.
};

}  // namespace confree::check::detail
