// Checking a recorded history. docs/histories.md describes the formats and the models.
#pragma once

#include <confree/check/base/text_file.hpp>
#include <confree/check/histories/formats/limits.hpp>
#include <confree/check/histories/models/history_writer.hpp>
#include <confree/check/histories/search/history.hpp>
#include <confree/check/histories/search/linearization.hpp>
#include <confree/check/timeline/timeline.hpp>

#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace confree::check {

std::vector<std::string> model_names();

struct ModelOptions {
    std::string initial;       ///< The starting value, in EDN. Empty for the model's own.
    bool independent = false;  ///< Each `:value` is `[key value]`, and each key is checked alone.
};

/// Throws InputError for an unknown model, or for options that it cannot take.
void require_model(std::string_view model, const ModelOptions& options);

/// The model that a text from `to_edn` names in its first line. Empty for any other text.
std::string saved_model(std::string_view text);

namespace detail {
struct CheckResult;
struct RecordedCall;
}  // namespace detail

/// A recorded history with its verdict. Calls are named by the lines that invoke them.
class CheckedHistory {
public:
    /// `of_text` and `of_file` throw InputError for a bad history or an unknown model. `text` must
    /// already be decoded, as by `decode_text`.
    static CheckedHistory of_text(std::string text, std::string_view model,
                                  const CheckBudget& budget = {}, const ModelOptions& options = {});
    static CheckedHistory of_file(const std::filesystem::path& file, std::string_view model,
                                  const CheckBudget& budget = {}, const ModelOptions& options = {});

    /// For `check_listing`, which knows the user's model.
    static CheckedHistory of_listing(
        std::string text,
        const std::function<detail::CheckResult(std::span<const detail::RecordedCall>)>& check);

    [[nodiscard]] Verdict verdict() const;
    [[nodiscard]] std::size_t calls() const;
    [[nodiscard]] std::size_t events() const;
    /// The number of lines that hold no part of an event, and more than brackets and spaces.
    [[nodiscard]] std::size_t skipped_lines() const;
    /// If the verdict is unknown, the budget that ran out: `time`, `memory` or `steps`.
    [[nodiscard]] std::string_view exhausted() const;
    /// `Linearization::order` and `Linearization::stuck`, as line numbers. If a violation was
    /// proved without a search, the order may be empty.
    [[nodiscard]] std::vector<std::size_t> order_lines() const;
    [[nodiscard]] std::optional<std::size_t> stuck_line() const;

    /// The verdict in one sentence.
    [[nodiscard]] std::string summary() const;
    /// How much of the file was used, such as `read 9 events, skipped 2 lines (first line 5)`.
    [[nodiscard]] std::string reading() const;
    /// Remarks for the reader, such as an assumption that the verdict depends on.
    [[nodiscard]] const std::vector<std::string>& notes() const;
    /// For a violation, the end of the longest prefix and the call that cannot follow.
    [[nodiscard]] std::string witness() const;
    [[nodiscard]] Timeline timeline(std::string title) const;

private:
    struct Contents;
    explicit CheckedHistory(std::shared_ptr<Contents> contents);

    std::shared_ptr<const Contents> contents_;
};

}  // namespace confree::check
