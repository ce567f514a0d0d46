// Atomics whose every access is a scheduling point, and plain data that is checked for races.
#pragma once

#include <array>
#include <atomic>
#include <concepts>
#include <cstdint>
#include <cstring>
#include <type_traits>
#include <utility>

#include "accesses.hpp"
#include "padding.hpp"

namespace confree::check::detail {

template <class T>
concept FitsOneWord = std::is_trivially_copyable_v<T> && std::default_initializable<T> &&
                      sizeof(std::array<T, 1>) <= sizeof(std::uint64_t);

struct SimulatedMemory {
    template <FitsOneWord T>
    class Atomic {
        using Order = std::memory_order;
        static constexpr Order seq_cst = std::memory_order_seq_cst;

    public:
        Atomic(T initial = T{}) : cell_{to_bits(initial), format} {}
        Atomic(const Atomic&) = delete;
        Atomic& operator=(const Atomic&) = delete;
        ~Atomic() {
            if (cell_.was_buffered) forget(cell_);
        }

        T load(Order order = seq_cst) const { return from_bits(detail::load(cell_, order)); }
        void store(T value, Order order = seq_cst) { detail::store(cell_, to_bits(value), order); }

        T exchange(T value, Order order = seq_cst) {
            return update([&](T) { return value; }, order);
        }
        T fetch_add(T value, Order order = seq_cst) requires std::integral<T> {
            return update([&](T old) { return from_bits(to_bits(old) + to_bits(value)); }, order);
        }
        T fetch_sub(T value, Order order = seq_cst) requires std::integral<T> {
            return update([&](T old) { return from_bits(to_bits(old) - to_bits(value)); }, order);
        }

        bool compare_exchange_strong(T& expected, T desired, Order success, Order failure) {
            const std::uint64_t seen = begin_update(cell_);
            const bool equal = seen == to_bits(expected);
            end_update(cell_, to_bits(desired), equal, equal ? success : failure);
            if (!equal) expected = from_bits(seen);
            return equal;
        }
        bool compare_exchange_strong(T& expected, T desired, Order order = seq_cst) {
            return compare_exchange_strong(expected, desired, order, order);
        }
        /// It never fails spuriously.
        bool compare_exchange_weak(T& expected, T desired, std::same_as<Order> auto... orders) {
            return compare_exchange_strong(expected, desired, orders...);
        }

    private:
        static constexpr std::size_t bytes = sizeof(std::array<T, 1>);
        static constexpr Format format = std::is_pointer_v<T>                    ? Format::pointer
                                         : std::signed_integral<T>               ? Format::integer
                                         : std::integral<T> || std::is_enum_v<T> ? Format::natural
                                                                                 : Format::opaque;

        static std::uint64_t to_bits(T value) {
            if constexpr (std::integral<T>) return static_cast<std::uint64_t>(+value);
            std::uint64_t bits = 0;
            std::memcpy(&bits, value_bytes(value).data(), bytes);
            return bits;
        }
        static T from_bits(std::uint64_t bits) {
            if constexpr (std::integral<T>) return static_cast<T>(bits);
            T value;
            std::memcpy(static_cast<void*>(&value), &bits, bytes);
            return value;
        }

        T update(const auto& next, Order order) {
            const T old = from_bits(begin_update(cell_));
            end_update(cell_, to_bits(next(old)), true, order);
            return old;
        }

        mutable Cell cell_;
    };

    template <class T>
    class Plain {
    public:
        Plain() { touch_plain(id_, Touch::construct); }
        explicit Plain(T initial) : value_(std::move(initial)) {
            touch_plain(id_, Touch::construct);
        }
        Plain(const Plain& other) : Plain(other.read()) {}
        ~Plain() { touch_plain(id_, Touch::destroy); }
        Plain& operator=(const Plain& other) {
            if (this != &other) write() = other.read();
            return *this;
        }

        [[nodiscard]] const T& read() const {
            touch_plain(id_, Touch::read);
            return value_;
        }
        T& write() {
            touch_plain(id_, Touch::write);
            return value_;
        }

    private:
        T value_{};
        mutable PlainId id_;
    };
};

}  // namespace confree::check::detail
