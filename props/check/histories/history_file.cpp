#include "history_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <confree/check/histories/models/translation.hpp>

#include <array>

#include "history_report.hpp"

namespace confree::check {
namespace {

constexpr std::array<std::pair<std::string_view, detail::CheckCalls>, 8> models{{
    {"register", detail::check_register},
    {"etcd", detail::check_etcd},
    {"kv", detail::check_kv},
    {model_name<examples::Counter>, detail::check_counter},
    {model_name<examples::Cell<long>>, detail::check_cell},
    {model_name<examples::Map<long, long>>, detail::check_map},
    {model_name<examples::Set<long>>, detail::check_set},
    {model_name<examples::Queue<long>>, detail::check_queue},
}};

detail::CheckCalls model_named(std::string_view wanted) {
    for (const auto& [name, model] : models) {
        if (name == wanted) return model;
    }
    throw InputError(fmt::format("unknown model {}; expected one of {}", excerpt(wanted),
                                 fmt::join(model_names(), ", ")));
}

}  // namespace

struct CheckedHistory::Contents {
    std::string text;
    std::vector<detail::RecordedCall> calls;  ///< They point into `text`.
    Linearization found;
};

std::vector<std::string> model_names() {
    std::vector<std::string> names;
    names.reserve(models.size());
    for (const auto& [name, model] : models) names.emplace_back(name);
    return names;
}

CheckedHistory CheckedHistory::of_text(std::string text, std::string_view model,
                                       const CheckBudget& budget) {
    const auto check = model_named(model);
    if (text.size() > max_history_bytes) {
        throw InputError(
            fmt::format("the history exceeds the limit of {} MiB", max_history_bytes >> 20), 1);
    }
    auto contents = std::make_shared<Contents>();
    contents->text = std::move(text);
    contents->calls = detail::read_calls(contents->text);
    contents->found = check(contents->calls, budget);
    return CheckedHistory(std::move(contents));
}

CheckedHistory CheckedHistory::of_file(const std::filesystem::path& file, std::string_view model,
                                       const CheckBudget& budget) {
    return of_text(read_text(file, max_history_bytes), model, budget);
}

Verdict CheckedHistory::verdict() const { return contents_->found.verdict; }

std::size_t CheckedHistory::calls() const { return contents_->calls.size(); }

std::vector<std::size_t> CheckedHistory::order_lines() const {
    auto lines = contents_->found.order;
    for (auto& call : lines) call = contents_->calls[call].line;
    return lines;
}

std::optional<std::size_t> CheckedHistory::stuck_line() const {
    const auto stuck = contents_->found.stuck;
    if (!stuck) return std::nullopt;
    return contents_->calls[*stuck].line;
}

std::string CheckedHistory::summary() const {
    return detail::summary_of(contents_->calls, contents_->found);
}

std::string CheckedHistory::witness() const {
    return detail::witness_of(contents_->calls, contents_->found);
}

Timeline CheckedHistory::timeline(std::string title) const {
    Timeline timeline{std::move(title),
                      verdict(),
                      {summary()},
                      detail::lanes_of(contents_->calls, contents_->found)};
    std::size_t drawn = 0;
    for (const auto& lane : timeline.lanes) drawn += lane.calls.size();
    if (drawn < calls()) {
        timeline.summary.emplace_back("Calls that are later, or on other keys, are not drawn.");
    }
    if (verdict() == Verdict::violation) timeline.texts.push_back({"Witness", witness()});
    return timeline;
}

}  // namespace confree::check
