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

/// The model that reads an object's saved histories. It starts from the default state.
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

/// Text that has the same verdict under `model_name<Object>` as the history has.
template <SavableObject Object>
std::string to_edn(const History<Object>& history);

/// Throws InputError if the file cannot be written.
template <SavableObject Object>
void save_history(const std::filesystem::path& file, const History<Object>& history) {
    write_text(file, to_edn(history));
}

}  // namespace confree::check
