// Checking a recorded history. docs/histories.md describes the formats and the models.
#pragma once

#include <confree/check/base/text_file.hpp>
#include <confree/check/histories/formats/limits.hpp>
#include <confree/check/histories/models/history_writer.hpp>
#include <confree/check/histories/search/history.hpp>
#include <confree/check/histories/search/linearization.hpp>
#include <confree/check/timeline/timeline.hpp>

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace confree::check {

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

}  // namespace confree::check
