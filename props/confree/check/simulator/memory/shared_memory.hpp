// The interface of the memory models.
#pragma once

#include <confree/check/cases/execution.hpp>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "cell.hpp"
#include "races.hpp"
#include "request.hpp"

namespace confree::check::detail {

/// What a model shares with the run that it serves.
struct MemorySetup {
    Execution* execution = nullptr;
    RaceDetector* races = nullptr;
    // The model's own part of the scheduler's Position. Only the model writes these.
    ProcessSet* buffered = nullptr;
    ProcessSet* senders = nullptr;
};

/// Where a process stands in happens-before.
struct LogicalTime {
    std::uint32_t time;          ///< Of its next plain access; see `MemoryAccess::time`.
    const std::uint32_t* clock;  ///< What happens before it. Valid until the model's next call.
};

/// A point in one thread that another can come after, as a start comes after its `pthread_create`.
struct SyncPoint {
    std::uint32_t id = 0;  ///< Only the model knows what it means.
    std::size_t step = 0;
};

/// What a report says of an access, beyond its cell and its values.
struct AccessDetails {
    struct Passed {
        std::size_t process;
        std::uint64_t value;
        // For `explain_passing`.
        std::uint32_t access_id;
        std::uint32_t store_id;
    };

    std::optional<Order> order;    ///< Empty if it is not worth showing.
    bool buffered = false;         ///< It is a store, and has not reached memory yet.
    std::optional<Passed> passed;  ///< The oldest of the newer stores that it has passed.
};

/// The source line of a step, as ` (queue.hpp:41)`, or nothing if it is not known.
using LineOfStep = std::function<std::string(std::size_t step)>;

/// A memory model: what loads may read, and what happens before what.
///
/// The simulator picks one for each run, and after that only calls these functions. Each speaks of
/// the last step of the execution, which the process has just taken. `choice` is that of the step's
/// move. A model makes the nearest choice that it allows, and writes that into the step.
///
/// For example, a relaxed store of 1 comes to `store`. SequentialMemory sets the cell. In
/// StoreBufferMemory it waits until a flush. CppMemory adds an event, which later loads may miss.
class SharedMemory {
public:
    virtual ~SharedMemory() = default;

    virtual void begin_run(const MemorySetup& setup, std::size_t processes) = 0;
    /// Makes room for threads that a program starts.
    virtual void widen(std::size_t processes) = 0;

    /// While this holds, the model has nothing to do for a load or a store but to read or set the
    /// cell's bits, and its caller may do that without it.
    [[nodiscard]] bool is_passive() const { return passive_; }

    virtual std::uint64_t load(std::size_t process, Cell& cell, Order order,
                               std::uint16_t choice) = 0;
    /// Returns whether a later load could tell that the store was made.
    virtual bool store(std::size_t process, Cell& cell, std::uint64_t bits, Order order,
                       std::uint16_t choice) = 0;
    virtual Updated update(std::size_t process, Cell& cell, const Request& request,
                           std::uint16_t choice) = 0;
    virtual void fence(std::size_t process, Order order) = 0;
    /// The process constructs or destroys an atomic, which is no atomic access.
    virtual void change_lifetime(std::size_t /*process*/, const Cell& /*cell*/, Use /*use*/) {}
    /// A step that touches no memory. It has taken the alternative `chosen` of so many.
    virtual void local_step(std::size_t /*alternatives*/, std::size_t /*chosen*/) {}

    // Happens-before.

    /// A model may skip its clocks until this is called. The two functions below need that call.
    virtual void start_clocks() {}
    [[nodiscard]] virtual LogicalTime now(std::size_t process) const = 0;
    /// As `now`, for an access to a `Memory::Plain` that the process is making.
    virtual LogicalTime plain_access(std::size_t process) { return now(process); }
    /// Gives the id of a SyncPoint after all that the process has done. With `ends`, it does no
    /// more.
    virtual std::uint32_t release_all(std::size_t process, bool ends) = 0;
    virtual void acquire_all(std::size_t process, std::uint32_t sync_point) = 0;
    virtual void begin_call(std::size_t /*process*/) {}
    virtual void end_call(std::size_t /*process*/) {}
    virtual void crash() {}

    // The moves that only some models have. A scheduler can make them only if the model has put a
    // process into `buffered` or `senders`.

    /// The oldest buffered store of the process reaches memory. Returns its cell.
    virtual const Cell* flush(std::size_t /*process*/) { return nullptr; }
    virtual void hand_off(std::uint8_t /*sender*/, std::uint16_t /*calls_left_out*/) {}

    // Reports.

    /// Of the last access of the process.
    [[nodiscard]] virtual AccessDetails details(std::size_t /*process*/) const { return {}; }
    /// After the run: why the access could pass that store, or why the race was possible. Empty if
    /// the model cannot say.
    [[nodiscard]] virtual std::optional<MissingEdge> explain_passing(
        const AccessDetails::Passed& /*passed*/, const LineOfStep& /*line*/) const {
        return std::nullopt;
    }
    [[nodiscard]] virtual std::optional<MissingEdge> explain_race(
        const Race& /*race*/, const LineOfStep& /*line*/) const {
        return std::nullopt;
    }

protected:
    bool passive_ = false;
};

}  // namespace confree::check::detail
