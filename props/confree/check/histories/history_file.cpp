#include "history_file.hpp"

#include <fmt/format.h>
#include <confree/check/histories/formats/listing.hpp>
#include <confree/check/histories/formats/pasting.hpp>
#include <confree/check/histories/models/catalogue.hpp>

#include <algorithm>

#include "history_report.hpp"

namespace confree::check {

struct CheckedHistory::Contents {
    explicit Contents(std::string given) : text(std::move(given)) {
        if (text.size() > max_history_bytes) {
            throw InputError(
                fmt::format("the history exceeds the limit of {} MiB", max_history_bytes >> 20), 1);
        }
        detail::undo_pasting(text);
    }

    std::string text;
    detail::RecordedHistory recorded;  ///< It points into `text`.
    detail::CheckResult found;
};

std::vector<std::string> model_names() { return detail::names_of_models(); }

void require_model(std::string_view model, const ModelOptions& options) {
    detail::initial_form(model, options.initial);
}

std::string saved_model(std::string_view text) {
    constexpr std::string_view start = "; confree check --model ";
    if (!text.starts_with(start)) return "";
    text.remove_prefix(start.size());
    return std::string(text.substr(0, text.find_first_of(" \n")));
}

CheckedHistory::CheckedHistory(std::shared_ptr<Contents> contents) {
    auto& [text, recorded, found] = *contents;
    found.notes.insert(found.notes.end(), recorded.notes.begin(), recorded.notes.end());
    const auto succeeded = [](const auto& call) { return call.end == detail::EventType::ok; };
    if (found.verdict == Verdict::ok && found.order.empty() &&
        std::none_of(recorded.calls.begin(), recorded.calls.end(), succeeded)) {
        found.notes.emplace_back("No call succeeded, so nothing was tested.");
    }
    contents_ = std::move(contents);
}

CheckedHistory CheckedHistory::of_text(std::string text, std::string_view model,
                                       const CheckBudget& budget, const ModelOptions& options) {
    const detail::ModelSettings settings{budget, detail::initial_form(model, options.initial)};
    auto contents = std::make_shared<Contents>(std::move(text));
    contents->recorded = detail::read_calls(contents->text);
    contents->found =
        detail::check_under(model, options.independent, contents->recorded.calls, settings);
    return CheckedHistory(std::move(contents));
}

CheckedHistory CheckedHistory::of_file(const std::filesystem::path& file, std::string_view model,
                                       const CheckBudget& budget, const ModelOptions& options) {
    return of_text(read_text(file, max_history_bytes), model, budget, options);
}

CheckedHistory CheckedHistory::of_listing(
    std::string text, const std::function<detail::CheckResult(detail::Calls)>& check) {
    auto contents = std::make_shared<Contents>(std::move(text));
    contents->recorded = detail::read_listing(contents->text);
    contents->found = check(contents->recorded.calls);
    return CheckedHistory(std::move(contents));
}

Verdict CheckedHistory::verdict() const { return contents_->found.verdict; }

std::size_t CheckedHistory::calls() const { return contents_->recorded.calls.size(); }

std::size_t CheckedHistory::events() const { return contents_->recorded.events; }

std::size_t CheckedHistory::skipped_lines() const { return contents_->recorded.skipped_lines; }

std::string_view CheckedHistory::exhausted() const {
    return verdict() == Verdict::unknown ? detail::name_of(contents_->found.shortage) : "";
}

std::string CheckedHistory::reading() const { return detail::reading_of(contents_->recorded); }

const std::vector<std::string>& CheckedHistory::notes() const { return contents_->found.notes; }

std::vector<std::size_t> CheckedHistory::order_lines() const {
    auto lines = contents_->found.order;
    for (auto& call : lines) call = contents_->recorded.calls[call].line;
    return lines;
}

std::optional<std::size_t> CheckedHistory::stuck_line() const {
    const auto stuck = contents_->found.stuck;
    if (!stuck) return std::nullopt;
    return contents_->recorded.calls[*stuck].line;
}

std::string CheckedHistory::summary() const {
    return detail::summary_of(contents_->recorded.calls, contents_->found);
}

std::string CheckedHistory::witness() const {
    return detail::witness_of(contents_->recorded.calls, contents_->found);
}

Timeline CheckedHistory::timeline(std::string title) const {
    Timeline timeline{std::move(title),
                      verdict(),
                      {summary() + "; " + reading()},
                      detail::lanes_of(contents_->recorded.calls, contents_->found)};
    timeline.summary.insert(timeline.summary.end(), notes().begin(), notes().end());
    std::size_t drawn = 0;
    for (const auto& lane : timeline.lanes) drawn += lane.calls.size();
    if (drawn < calls()) {
        timeline.summary.emplace_back("Calls that are later, or on other keys, are not drawn.");
    }
    if (verdict() == Verdict::violation) timeline.texts.push_back({"Witness", witness()});
    return timeline;
}

}  // namespace confree::check
