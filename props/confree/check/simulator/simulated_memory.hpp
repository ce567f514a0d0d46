// Atomics whose every access is a scheduling point, and plain data that is checked for races.
#pragma once

#include <array>
#include <atomic>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <string_view>
#include <type_traits>
#include <utility>

#include "accesses.hpp"
#include "padding.hpp"

namespace confree::check::detail {

template <class T>
concept FitsOneWord = std::is_trivially_copyable_v<T> && std::default_initializable<T> &&
                      sizeof(std::array<T, 1>) <= sizeof(std::uint64_t);

template <class T>
concept HasArithmetic = std::is_arithmetic_v<T> ||
    (std::is_pointer_v<T>&& std::is_object_v<std::remove_pointer_t<T>>);

struct SimulatedMemory {
    /// Like std::atomic_thread_fence, which the simulator cannot see. It is a step.
    static void fence(std::memory_order order = std::memory_order_seq_cst) {
        detail::fence(order_of(order));
    }

    template <FitsOneWord T>
    class Atomic {
        using Order = std::memory_order;
        using Kind = Manner::Kind;
        using Difference = std::conditional_t<std::is_pointer_v<T>, std::ptrdiff_t, T>;
        static constexpr Order seq_cst = std::memory_order_seq_cst;

    public:
        using value_type = T;
        static constexpr bool is_always_lock_free = true;

        Atomic(T initial = T{}) : cell_{to_bits(initial), format} { construct(cell_); }
        Atomic(const Atomic&) = delete;
        Atomic& operator=(const Atomic&) = delete;
        ~Atomic() { destroy(cell_); }

        /// For reports; see check::set_name.
        void set_name(std::string_view name) const { name_cell(cell_, name); }

        [[nodiscard]] bool is_lock_free() const { return true; }

        T load(Order order = seq_cst) const {
            return from_bits(detail::load(cell_, order_of(order)));
        }
        void store(T value, Order order = seq_cst) {
            detail::store(cell_, to_bits(value), order_of(order));
        }
        T exchange(T value, Order order = seq_cst) {
            return modify(nullptr, to_bits(value), order);
        }

        bool compare_exchange_strong(T& expected, T desired, Order success, Order failure) {
            return compare_exchange(Kind::strong_exchange, expected, desired, success, failure);
        }
        bool compare_exchange_strong(T& expected, T desired, Order order = seq_cst) {
            return compare_exchange_strong(expected, desired, order, failure_of(order));
        }
        /// It fails spuriously only in the C++ model.
        bool compare_exchange_weak(T& expected, T desired, Order success, Order failure) {
            return compare_exchange(Kind::weak_exchange, expected, desired, success, failure);
        }
        bool compare_exchange_weak(T& expected, T desired, Order order = seq_cst) {
            return compare_exchange_weak(expected, desired, order, failure_of(order));
        }

        T fetch_add(Difference step, Order order = seq_cst) requires HasArithmetic<T> {
            return modify(apply<std::plus<>>, operand(step), order);
        }
        T fetch_sub(Difference step, Order order = seq_cst) requires HasArithmetic<T> {
            return modify(apply<std::minus<>>, operand(step), order);
        }
        T fetch_and(T mask, Order order = seq_cst) requires std::integral<T> {
            return modify(apply<std::bit_and<>>, to_bits(mask), order);
        }
        T fetch_or(T mask, Order order = seq_cst) requires std::integral<T> {
            return modify(apply<std::bit_or<>>, to_bits(mask), order);
        }
        T fetch_xor(T mask, Order order = seq_cst) requires std::integral<T> {
            return modify(apply<std::bit_xor<>>, to_bits(mask), order);
        }

        operator T() const { return load(); }
        // NOLINTNEXTLINE(misc-unconventional-assign-operator): as std::atomic's.
        T operator=(T value) {
            store(value);
            return value;
        }
        T operator+=(Difference step) requires HasArithmetic<T> {
            return from_bits(apply<std::plus<>>(to_bits(fetch_add(step)), operand(step)));
        }
        T operator-=(Difference step) requires HasArithmetic<T> {
            return from_bits(apply<std::minus<>>(to_bits(fetch_sub(step)), operand(step)));
        }
        T operator&=(T mask) requires std::integral<T> { return fetch_and(mask) & mask; }
        T operator|=(T mask) requires std::integral<T> { return fetch_or(mask) | mask; }
        T operator^=(T mask) requires std::integral<T> { return fetch_xor(mask) ^ mask; }
        T operator++() requires HasArithmetic<T> { return *this += 1; }
        T operator--() requires HasArithmetic<T> { return *this -= 1; }
        T operator++(int) requires HasArithmetic<T> { return fetch_add(1); }
        T operator--(int) requires HasArithmetic<T> { return fetch_sub(1); }

        /// It spins, so it needs no notification, and a missing one goes unnoticed.
        void wait(T old, Order order = seq_cst) const {
            while (detail::load(cell_, order_of(order)) == to_bits(old)) {
            }
        }
        void notify_one() {}
        void notify_all() {}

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

        /// A pointer's step is counted in bytes.
        static std::uint64_t operand(Difference step) {
            if constexpr (std::is_pointer_v<T>) {
                return static_cast<std::uint64_t>(step) *
                       sizeof(std::array<std::remove_pointer_t<T>, 1>);
            } else {
                return to_bits(step);
            }
        }
        template <class Operation>
        static std::uint64_t apply(std::uint64_t old, std::uint64_t operand) {
            if constexpr (std::floating_point<T>) {
                return to_bits(Operation()(from_bits(old), from_bits(operand)));
            } else {
                return to_bits(from_bits(Operation()(old, operand)));
            }
        }
        static Order failure_of(Order order) {
            if (order == std::memory_order_release) return std::memory_order_relaxed;
            return order == std::memory_order_acq_rel ? std::memory_order_acquire : order;
        }

        T modify(Modify how, std::uint64_t operand, Order order) {
            const Manner manner{Kind::modify, order_of(order), order_of(order)};
            return from_bits(update(cell_, manner, how, operand, 0).old);
        }
        bool compare_exchange(Kind kind, T& expected, T desired, Order success, Order failure) {
            const auto [old, wrote] = update(cell_, {kind, order_of(success), order_of(failure)},
                                             nullptr, to_bits(desired), to_bits(expected));
            if (!wrote) expected = from_bits(old);
            return wrote;
        }

        mutable Cell cell_;
    };

    /// Like std::atomic_flag.
    class Flag : Atomic<bool> {
    public:
        bool test(std::memory_order order = std::memory_order_seq_cst) const { return load(order); }
        bool test_and_set(std::memory_order order = std::memory_order_seq_cst) {
            return exchange(true, order);
        }
        void clear(std::memory_order order = std::memory_order_seq_cst) { store(false, order); }
        using Atomic<bool>::notify_all;
        using Atomic<bool>::notify_one;
        using Atomic<bool>::set_name;
        using Atomic<bool>::wait;
    };

    template <class T>
    class Plain {
    public:
        Plain() { touch_plain(id_, Use::construct); }
        explicit Plain(T initial) : value_(std::move(initial)) { touch_plain(id_, Use::construct); }
        Plain(const Plain& other) : Plain(other.read()) {}
        ~Plain() { touch_plain(id_, Use::destroy); }
        Plain& operator=(const Plain& other) {
            if (this != &other) write() = other.read();
            return *this;
        }

        /// For reports; see check::set_name.
        void set_name(std::string_view name) const { name_plain(id_, name); }

        [[nodiscard]] const T& read() const {
            touch_plain(id_, Use::read);
            return value_;
        }
        T& write() {
            touch_plain(id_, Use::write);
            return value_;
        }

    private:
        T value_{};
        mutable PlainId id_;
    };
};

}  // namespace confree::check::detail
