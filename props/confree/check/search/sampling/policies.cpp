#include "policies.hpp"

#include <confree/check/base/choices.hpp>

#include <algorithm>
#include <vector>

namespace confree::check::detail {

static_assert(policy_table.size() == static_cast<std::size_t>(Policy::early_resumes) + 1);

Policies::Policies(std::span<const std::string> without) {
    for (const std::string& name : without) {
        const auto* row = std::ranges::find(policy_table, name, &PolicyRow::name);
        if (row == policy_table.end()) {
            std::vector<std::string> names;
            names.reserve(policy_table.size());
            for (const PolicyRow& known : policy_table) names.emplace_back(known.name);
            throw unknown("policy", name, names);
        }
        off_.set(row - policy_table.begin());
    }
    if (off_.any() && weight_of(Group::many_switches) + weight_of(Group::few_switches) == 0)
        throw InputError("no scheduling policy is left; keep one, such as uniform");
}

std::size_t Policies::weight_of(Group group) const {
    std::size_t sum = 0;
    for (std::size_t row = 0; row < policy_table.size(); ++row) {
        if (policy_table[row].group == group && !off_[row]) sum += policy_table[row].weight;
    }
    return sum;
}

Policy Policies::draw(Group group, Random& random) const {
    const std::size_t total = weight_of(group);
    if (total == 0)
        return draw(group == Group::few_switches ? Group::many_switches : Group::few_switches,
                    random);
    std::size_t left = random.below(total);
    for (std::size_t row = 0;; ++row) {
        if (policy_table[row].group != group || off_[row]) continue;
        if (left < policy_table[row].weight) return static_cast<Policy>(row);
        left -= policy_table[row].weight;
    }
}

std::vector<std::string> policy_names_in(std::string_view list) {
    std::vector<std::string> names;
    while (!list.empty()) {
        const std::size_t end = std::min(list.find_first_of(", "), list.size());
        if (end != 0) names.emplace_back(list.substr(0, end));
        list.remove_prefix(std::min(end + 1, list.size()));
    }
    static_cast<void>(Policies(names));
    return names;
}

}  // namespace confree::check::detail
