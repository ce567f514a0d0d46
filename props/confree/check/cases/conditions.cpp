#include "conditions.hpp"

#include "properties.hpp"

namespace confree::check {

using detail::conditions;

std::vector<std::string> implied_conditions(Progress progress) {
    if (progress == Progress::blocking) return {detail::builtin::deadlock};
    std::vector<std::string> names{detail::builtin::obstruction_freedom};
    if (progress != Progress::obstruction_free) names.emplace_back("weak-conflict-freedom");
    if (progress == Progress::conflict_free || progress == Progress::wait_free) {
        names.emplace_back("conflict-freedom");
    }
    if (progress >= Progress::lock_free) names.emplace_back("lock-freedom");
    if (progress == Progress::wait_free) names.emplace_back("wait-freedom");
    return names;
}

const std::vector<std::string>& progress_conditions() {
    static const auto names = [] {
        std::vector<std::string> all;
        all.reserve(conditions.size());
        for (const auto& condition : conditions) all.emplace_back(condition.name);
        return all;
    }();
    return names;
}

bool is_progress_condition(std::string_view property) {
    return std::any_of(conditions.begin(), conditions.end(),
                       [&](const auto& condition) { return condition.name == property; });
}

bool detail::forbids_starvation(std::string_view property) {
    return std::any_of(conditions.begin(), conditions.end(), [&](const auto& condition) {
        return condition.name == property && condition.everyone;
    });
}

}  // namespace confree::check
