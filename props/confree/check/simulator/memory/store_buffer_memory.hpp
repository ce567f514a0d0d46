// Total store order, as on x86.
#pragma once

#include <cstdint>
#include <deque>
#include <vector>

#include "sequential_memory.hpp"

namespace confree::check::detail {

/// A store weaker than seq_cst waits in its process's queue, where only that process sees it, until
/// a move flushes it. A seq_cst store or fence, or an update, empties the queue first. A process is
/// in `MemorySetup::buffered` exactly while its queue is not empty.
///
/// For example, p1 stores x and loads y, while p2 stores y and loads x. If neither store is flushed
/// before the loads, both read 0.
class StoreBufferMemory final : public SequentialMemory {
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

    const Cell* flush(std::size_t process) override;
    [[nodiscard]] AccessDetails details(std::size_t process) const override {
        return {.buffered = has(*setup_.buffered, process)};
    }

private:
    struct BufferedStore {
        Cell* cell;
        std::uint64_t bits;
        ClockId released;  ///< `zero` if it was made before the clocks started.
    };

    void drain(std::size_t process);

    std::vector<std::deque<BufferedStore>> buffers_;  // By process.
    std::vector<ClockId> spare_clocks_;               // Of stores that have been flushed.
};

}  // namespace confree::check::detail
