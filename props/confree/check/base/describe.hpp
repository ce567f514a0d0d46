// Results as JSON text. The simulator compares results in this form, so it must lose nothing.
#pragma once

#include <concepts>
#include <optional>
#include <ostream>
#include <ranges>
#include <sstream>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <variant>

namespace confree::check {

/// The text as a JSON string. Bytes that are not printable UTF-8 are written as `\xNN`.
std::string json_string(std::string_view text);

namespace detail {

template <class T, template <class...> class Template>
inline constexpr bool is_instance = false;
template <class... Ts, template <class...> class Template>
inline constexpr bool is_instance<Template<Ts...>, Template> = true;

template <class T>
concept Streamable = requires(std::ostream& out, const T& value) {
    out << value;
};

template <class T>
concept TupleLike = requires {
    std::tuple_size<T>::value;
};

}  // namespace detail

template <class T>
concept Describable = std::is_enum_v<T> || std::is_empty_v<T> || std::ranges::range<T> ||
    detail::is_instance<T, std::optional> || detail::is_instance<T, std::variant> ||
    detail::TupleLike<T> || detail::Streamable<T>;

/// The value as JSON. For a type of your own, define `operator<<`.
template <Describable T>
std::string describe(const T& value) {
    std::string items;
    [[maybe_unused]] const auto add = [&](const auto& item) {
        items += (items.empty() ? "" : ", ") + describe(item);
    };
    if constexpr (std::same_as<T, bool>) {
        return value ? "true" : "false";
    } else if constexpr (std::integral<T>) {
        return std::to_string(+value);
    } else if constexpr (std::convertible_to<T, std::string_view>) {
        return json_string(value);
    } else if constexpr (detail::is_instance<T, std::optional>) {
        if (!value) return "null";
        const auto inner = describe(*value);
        return inner == "null" ? "[null]" : inner;
    } else if constexpr (detail::is_instance<T, std::variant>) {
        add(value.index());
        std::visit(add, value);
    } else if constexpr (detail::Streamable<T>) {
        std::ostringstream text;
        text.precision(21);
        text << value;
        return json_string(std::string_view(text.str()));
    } else if constexpr (std::is_enum_v<T>) {
        return describe(static_cast<std::underlying_type_t<T>>(value));
    } else if constexpr (std::ranges::range<T>) {
        for (const auto& item : value) add(item);
    } else if constexpr (detail::TupleLike<T>) {
        std::apply([&](const auto&... item) { (add(item), ...); }, value);
    } else {
        return "null";
    }
    return "[" + items + "]";
}

}  // namespace confree::check
