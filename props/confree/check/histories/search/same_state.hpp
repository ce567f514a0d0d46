// Comparing and hashing the states of an object, which may have neither `==` nor `std::hash`.
#pragma once

#include <concepts>
#include <cstring>
#include <functional>
#include <string_view>
#include <type_traits>

namespace confree::check::detail {

template <class T>
concept Hashable = requires(const T& value) {
    std::hash<T>{}(value);
};

template <class Object>
concept ComparableState =
    std::equality_comparable<Object> || std::has_unique_object_representations_v<Object>;

/// True only if the states behave alike. It may also be false for states that do.
template <class Object>
bool same_state([[maybe_unused]] const Object& a, [[maybe_unused]] const Object& b) {
    if constexpr (std::equality_comparable<Object>) {
        return a == b;
    } else if constexpr (ComparableState<Object>) {
        return std::memcmp(&a, &b, sizeof(Object)) == 0;
    } else {
        return false;
    }
}

/// Hashing bytes may tell equal states apart, which costs time but never changes a verdict.
template <class Object>
std::size_t state_hash([[maybe_unused]] const Object& state) {
    if constexpr (Hashable<Object>) {
        return std::hash<Object>{}(state);
    } else if constexpr (std::has_unique_object_representations_v<Object>) {
        return std::hash<std::string_view>{}(
            {reinterpret_cast<const char*>(&state), sizeof(Object)});
    } else {
        return 0;
    }
}

}  // namespace confree::check::detail
