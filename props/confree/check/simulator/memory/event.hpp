// The nodes of an execution graph.
#pragma once

#include <cstdint>

#include "request.hpp"
#include "vector_clocks.hpp"

namespace confree::check::detail {

/// Events are numbered in the order in which they were added.
using EventId = std::uint32_t;
inline constexpr std::uint32_t absent = ~std::uint32_t{0};

struct Event {
    enum class Kind : std::uint8_t {
        initial,  ///< The first value of a location. It belongs to no process.
        read,
        write,
        fence,
        returned,  ///< The end of a call.
        received,  ///< A hand-off, from the end of a call.
        crashed,
        local,     ///< It touches no memory, and takes the alternative `back` of `value` many.
        followed,  ///< The start of a thread after its creation, or a join after its end.
    };

    // These come from the program.
    Kind kind = Kind::initial;
    std::uint8_t process = 0;
    Order order = Order::relaxed;
    bool begins_step = false;  ///< It is the first event of its step.
    bool after_plain = false;  ///< Its process has touched plain data since its previous event.
    std::uint32_t step = 0;
    std::uint32_t location = absent;
    std::uint64_t value = 0;
    Request request;              ///< Of a read.
    bool internal = false;        ///< Its cell is part of a lock or a wait.
    bool is_bookkeeping = false;  ///< Its cell has that flag too.

    // These come from the choice.
    bool exclusive = false;  ///< One of the two halves of a read-modify-write.
    bool spurious = false;
    std::uint16_t back = 0;   ///< The newer stores that it passed when it was added.
    EventId source = absent;  ///< What it reads, or receives from.

    // The graph fills in these.
    std::uint32_t index = 0;         ///< Among the events of its process.
    std::uint32_t position = 0;      ///< Of a store, in the modification order of its location.
    EventId older = absent;          ///< The store before it in that order.
    EventId previous = absent;       ///< The event before it in program order.
    EventId previous_here = absent;  ///< The last access to its location that was added before it.
    /// The last event of its process before its present run of accesses to one location.
    EventId previous_elsewhere = absent;
    VectorClocks::Id first_clock = 0;  ///< The clocks from this one on were added with it.
    VectorClocks::Id view = 0;         ///< The clock of what happens before it in other processes.
    VectorClocks::Id released = 0;     ///< The clock that synchronising with it gives.
    VectorClocks::Id fenced = 0;       ///< The clock of its process's last release fence.

    [[nodiscard]] bool is_access() const { return kind == Kind::read || kind == Kind::write; }
    [[nodiscard]] bool is_seq_cst() const { return order == Order::seq_cst; }
};

}  // namespace confree::check::detail
