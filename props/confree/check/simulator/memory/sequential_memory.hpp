// Sequential consistency.
#pragma once

#include <confree/check/cases/case.hpp>

#include <array>
#include <cstdint>
#include <vector>

#include "shared_memory.hpp"
#include "vector_clocks.hpp"

namespace confree::check::detail {

/// Each load reads the newest store. Memory orders matter only for races: happens-before is that of
/// C++, a release that an acquire reads from, by accesses or by fences.
///
/// The clocks start with the first plain access of a run, since an edge that orders two accesses to
/// a variable comes after the first of them. Until then the model is passive.
class SequentialMemory : public SharedMemory {
public:
    void begin_run(const MemorySetup& setup, std::size_t processes) override;
    void widen(std::size_t processes) override;

    std::uint64_t load(std::size_t process, Cell& cell, Order order, std::uint16_t choice) override;
    bool store(std::size_t process, Cell& cell, std::uint64_t bits, Order order,
               std::uint16_t choice) override;
    Updated update(std::size_t process, Cell& cell, const Request& request,
                   std::uint16_t choice) override;
    void fence(std::size_t process, Order order) override;

    void start_clocks() override;
    [[nodiscard]] LogicalTime now(std::size_t process) const override {
        const std::uint32_t* clock = clocks_[processes_[process].now];
        return {clock[process], clock};
    }
    std::uint32_t release_all(std::size_t process, bool ends) override;
    void acquire_all(std::size_t process, std::uint32_t sync_point) override;

protected:
    using ClockId = VectorClocks::Id;

    /// The clock that an acquire of the cell's value gains.
    ClockId released_by(const Cell& cell);
    /// Adds to that clock what a store of the process with that order releases.
    void release(std::size_t process, Order order, ClockId into);

    MemorySetup setup_;
    bool has_clocks_ = false;
    VectorClocks clocks_;

private:
    struct ProcessClocks {
        ClockId now;
        ClockId fenced;  ///< At its last release fence.
        ClockId loaded;  ///< Released by the stores that it has read, for an acquire fence to add.
    };

    void add_processes(std::size_t first);
    void acquire(std::size_t process, const Cell& cell, Order order);

    std::size_t width_ = 0;
    std::array<ProcessClocks, limits::processes> processes_{};
    std::vector<ClockId> released_;  // By cell number. `zero` until the cell has a clock.
};

}  // namespace confree::check::detail
