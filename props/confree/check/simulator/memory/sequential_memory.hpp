// Sequential consistency and store buffers, with the clocks that their check for races needs.
#pragma once

#include <confree/check/cases/execution.hpp>

#include <cstdint>
#include <deque>
#include <vector>

#include "cell.hpp"
#include "races.hpp"
#include "request.hpp"

namespace confree::check::detail {

/// Store buffers follow total store order: a store weaker than seq_cst waits in its process's
/// queue, where only that process sees it. A seq_cst store or fence, or an update, empties the
/// queue first. Happens-before follows C++: a release that an acquire reads from, by accesses or
/// fences.
class WeakMemory {
public:
    WeakMemory(ProcessSet& buffered, Races& races) : buffered_(buffered), detector_(races) {}

    void reset(std::size_t processes, bool store_buffers);
    void finish();

    /// Otherwise a cell's bits are all there is.
    [[nodiscard]] bool active() const { return store_buffers_ || races_; }
    void detect_races();
    /// These need that call.
    void widen(std::size_t processes);
    [[nodiscard]] const std::uint32_t* clock_of(std::size_t process) const {
        return clocks_[process].data();
    }

    std::uint64_t load(std::size_t process, const Cell& cell, Order order);
    /// True if the store was delayed.
    bool store(std::size_t process, Cell& cell, std::uint64_t bits, Order order);
    void update(std::size_t process, Cell& cell, bool writes, Order order);
    void fence(std::size_t process, Order order);

    const Cell& flush(std::size_t process);
    void drain(std::size_t process);
    void forget(const Cell& cell);

    /// `step` is the process's last step.
    void touch_plain(std::size_t process, PlainId& id, Touch touch, std::uint64_t step);

private:
    using Clock = std::vector<std::uint32_t>;

    struct Store {
        Cell* cell;
        std::uint64_t bits;
        Clock released;
    };

    Clock& released_by(const Cell& cell);
    void acquire(std::size_t process, const Cell& cell, Order order);
    Clock release(std::size_t process, Order order);
    void commit(Store store);

    ProcessSet& buffered_;
    Races& detector_;
    std::size_t processes_ = 0;
    bool store_buffers_ = false;
    bool races_ = false;
    std::vector<std::deque<Store>> buffers_;
    std::vector<Clock> clocks_;    // Per process.
    std::vector<Clock> released_;  // Per cell.
    // Per process: its clock at its last release fence, and what an acquire fence would add.
    std::vector<Clock> fenced_;
    std::vector<Clock> glimpsed_;
};

}  // namespace confree::check::detail
