// Histories in files: checking recorded ones, and saving those of the example objects.
// docs/histories.md describes the formats and the models.
#pragma once

#include <confree/check/history.hpp>
#include <confree/check/linearization.hpp>
#include <confree/check/text_file.hpp>
#include <confree/check/timeline.hpp>
#include <confree/examples/cell.hpp>
#include <confree/examples/counter.hpp>
#include <confree/examples/map.hpp>
#include <confree/examples/queue.hpp>
#include <confree/examples/set.hpp>

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace confree::check {

inline constexpr std::size_t max_history_bytes = std::size_t{512} << 20;
inline constexpr std::size_t max_history_calls = 4'000'000;

std::vector<std::string> model_names();

/// A recorded history with its verdict. Calls are named by the lines that invoke them.
class CheckedHistory {
public:
    /// Both throw InputError for a bad file or an unknown model. `text` is already decoded.
    static CheckedHistory of_text(std::string text, std::string_view model,
                                  const CheckBudget& budget = {});
    static CheckedHistory of_file(const std::filesystem::path& file, std::string_view model,
                                  const CheckBudget& budget = {});

    [[nodiscard]] Verdict verdict() const;
    [[nodiscard]] std::size_t calls() const;
    /// As in Linearization.
    [[nodiscard]] std::vector<std::size_t> order_lines() const;
    [[nodiscard]] std::optional<std::size_t> stuck_line() const;

    /// One sentence.
    [[nodiscard]] std::string summary() const;
    /// For a violation, the end of the longest prefix and the call that cannot follow.
    [[nodiscard]] std::string witness() const;
    [[nodiscard]] Timeline timeline(std::string title) const;

private:
    struct Contents;
    explicit CheckedHistory(std::shared_ptr<const Contents> contents)
        : contents_(std::move(contents)) {}

    std::shared_ptr<const Contents> contents_;
};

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
