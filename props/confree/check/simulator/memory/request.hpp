// What code asks of an atomic when it reads it.
#pragma once

#include <atomic>
#include <cstdint>

namespace confree::check::detail {

enum class Order : std::uint8_t {
    relaxed = static_cast<int>(std::memory_order_relaxed),
    consume = static_cast<int>(std::memory_order_consume),  ///< Taken as acquire, as compilers do.
    acquire = static_cast<int>(std::memory_order_acquire),
    release = static_cast<int>(std::memory_order_release),
    acq_rel = static_cast<int>(std::memory_order_acq_rel),
    seq_cst = static_cast<int>(std::memory_order_seq_cst),
    plain,  ///< An access that is not atomic, to a cell that also has atomic ones.
};

constexpr Order order_of(std::memory_order order) { return static_cast<Order>(order); }

constexpr bool acquires(Order order) {
    return order != Order::relaxed && order != Order::release && order != Order::plain;
}
constexpr bool releases(Order order) { return order >= Order::release && order != Order::plain; }

/// The kind of a read, and its memory orders.
struct Manner {
    enum class Kind : std::uint8_t {
        load,
        modify,
        strong_exchange,
        weak_exchange,
        attempt,  ///< Modifies, unless that would change nothing. Locks are made of these.
        /// An attempt that the move may choose to leave out, in any memory model. A thread that
        /// leaves out joining a set of waiters wakes spuriously.
        optional,
    };

    Kind kind = Kind::load;
    Order success = Order::seq_cst;
    Order failure = Order::seq_cst;  ///< The order of an update that writes nothing.

    [[nodiscard]] bool may_fail_spuriously() const {
        return kind == Kind::weak_exchange || kind == Kind::optional;
    }
};

using Modify = std::uint64_t (*)(std::uint64_t old, std::uint64_t operand);

/// A read or an update. It says what the access would do with any value that it read, so a search
/// can try other values without a run.
struct Request {
    Manner manner;
    Modify modify = nullptr;  ///< Null to write the operand as it is.
    std::uint64_t operand = 0;
    std::uint64_t expected = 0;

    [[nodiscard]] bool writes(std::uint64_t old) const {
        using Kind = Manner::Kind;
        if (manner.kind == Kind::attempt || manner.kind == Kind::optional)
            return written(old) != old;
        return manner.kind == Kind::modify || (manner.kind != Kind::load && old == expected);
    }
    [[nodiscard]] std::uint64_t written(std::uint64_t old) const {
        return modify != nullptr ? modify(old, operand) : operand;
    }
};

struct Updated {
    std::uint64_t old;
    bool wrote;
};

}  // namespace confree::check::detail
