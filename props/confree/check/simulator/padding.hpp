// Compare-exchange compares values, so the bits that hold no part of one must not count.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>
#include <utility>

namespace confree::check::detail {

template <class T>
using BytesOf = std::array<unsigned char, sizeof(std::array<T, 1>)>;

/// In a constant expression, a byte that has passed through padding cannot be read.
template <class T, std::size_t Index>
concept HoldsValueAt = requires {
    typename std::integral_constant<int, std::bit_cast<BytesOf<T>>(
                                             std::bit_cast<T>(BytesOf<T>{}))[Index]>;
};

/// The bytes of a value, with its padding zeroed. A compiler without the built-in finds the padding
/// only of types that have no bit-field or union.
template <class T>
BytesOf<T> value_bytes(T value) {
    BytesOf<T> bytes;
#if __has_builtin(__builtin_clear_padding)
    __builtin_clear_padding(&value);
    std::memcpy(bytes.data(), &value, bytes.size());
#else
    std::memcpy(bytes.data(), &value, bytes.size());
    if constexpr (std::is_empty_v<T>) {
        bytes.fill(0);
    } else if constexpr (std::is_class_v<T>) {
        [&]<std::size_t... Index>(std::index_sequence<Index...>) {
            if constexpr ((HoldsValueAt<T, Index> || ...)) {
                ((bytes[Index] = HoldsValueAt<T, Index> ? bytes[Index] : 0), ...);
            }
        }
        (std::make_index_sequence<sizeof(bytes)>());
    }
#endif
    return bytes;
}

}  // namespace confree::check::detail
