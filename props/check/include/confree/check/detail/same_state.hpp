// When a search may take two states of an object for one.
#pragma once

#include <concepts>
#include <cstring>
#include <type_traits>

namespace confree::check::detail {

template <class Object>
concept Recognisable =
    std::equality_comparable<Object> || std::has_unique_object_representations_v<Object>;

/// True only of states that behave alike. It may be false of those too.
template <class Object>
bool same_state([[maybe_unused]] const Object& a, [[maybe_unused]] const Object& b) {
    if constexpr (std::equality_comparable<Object>) {
        return a == b;
    } else if constexpr (Recognisable<Object>) {
        return std::memcmp(&a, &b, sizeof(Object)) == 0;
    } else {
        return false;
    }
}

}  // namespace confree::check::detail
