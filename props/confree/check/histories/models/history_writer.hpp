// Saving a history of an example object, in the form that its model reads.
#pragma once

#include <confree/check/base/text_file.hpp>
#include <confree/check/histories/search/history.hpp>
#include <confree/examples/cell.hpp>
#include <confree/examples/counter.hpp>
#include <confree/examples/map.hpp>
#include <confree/examples/queue.hpp>
#include <confree/examples/set.hpp>

#include <filesystem>
#include <string>
#include <string_view>

namespace confree::check {

/// The name of the built-in model that reads an object's saved histories, or empty if there is
/// none. That model starts from the object's default state.
template <class Object>
inline constexpr std::string_view model_name{};
template <>
inline constexpr std::string_view model_name<examples::Counter> = "counter";
template <>
inline constexpr std::string_view model_name<examples::Cell<long>> = "cell";
template <>
inline constexpr std::string_view model_name<examples::Map<long, long>> = "map";
template <>
inline constexpr std::string_view model_name<examples::Set<long>> = "set";
template <>
inline constexpr std::string_view model_name<examples::Queue<long>> = "queue";

template <class Object>
concept SavableObject = Specification<Object> &&(!model_name<Object>.empty());

/// The history as EDN. Checked under `model_name<Object>`, the text gets the same verdict as the
/// history.
template <SavableObject Object>
std::string to_edn(const History<Object>& history);

/// Throws InputError if the file cannot be written.
template <SavableObject Object>
void save_history(const std::filesystem::path& file, const History<Object>& history) {
    write_text(file, to_edn(history));
}

}  // namespace confree::check
