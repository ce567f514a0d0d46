// What memory does beyond one value per cell: store buffers, and happens-before for plain data.
#pragma once

#include <confree/check/cases/execution.hpp>

#include <atomic>
#include <cstdint>
#include <deque>
#include <optional>
#include <vector>

#include "cell.hpp"

namespace confree::check::detail {

/// Store buffers follow total store order: a store weaker than seq_cst waits in its process's
/// queue, where only that process sees it. A seq_cst store or an update empties the queue first.
/// Happens-before follows C++: a release store that an acquire load reads from.
class WeakMemory {
public:
    explicit WeakMemory(ProcessSet& buffered) : buffered_(buffered) {}

    void reset(std::size_t processes, bool store_buffers);
    void finish(Execution& execution);

    /// Otherwise a cell's bits are all there is.
    [[nodiscard]] bool active() const { return store_buffers_ || races_; }
    void detect_races();

    std::uint64_t load(std::size_t process, const Cell& cell, std::memory_order order);
    /// True if the store was delayed.
    bool store(std::size_t process, Cell& cell, std::uint64_t bits, std::memory_order order);
    void update(std::size_t process, Cell& cell, bool writes, std::memory_order order);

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
    struct Touched {
        std::size_t process;
        std::uint32_t time;
        Touch touch;
        std::uint64_t step;
    };

    Clock& released_by(const Cell& cell);
    Clock release(std::size_t process, std::memory_order order);
    void commit(Store store);

    ProcessSet& buffered_;
    std::size_t processes_ = 0;
    bool store_buffers_ = false;
    bool races_ = false;
    std::vector<std::deque<Store>> buffers_;
    std::vector<Clock> clocks_;    // Per process.
    std::vector<Clock> released_;  // Per cell.
    // Per plain variable: its last write, and the reads since. Only the first `variables_` count.
    std::vector<std::vector<Touched>> touches_;
    std::uint32_t variables_ = 0;
    std::optional<Violation> race_;
};

}  // namespace confree::check::detail
