#include "strategy.hpp"

#include <confree/check/cases/conditions.hpp>
#include <confree/check/cases/memory_models.hpp>
#include <confree/check/cases/properties.hpp>
#include <confree/check/cases/subject.hpp>

#include <algorithm>

namespace confree::check::detail {

bool is_exhaustive(Strategy strategy) {
    return strategy == Strategy::exhaustive || strategy == Strategy::unreduced;
}

bool may_reduce(const Case& input, const ExploreOptions& options) {
    return options.strategy != Strategy::unreduced && !is_progress_condition(options.property) &&
           std::ranges::none_of(input.checks, is_progress_condition);
}

bool searches_graphs(const Case& input, const ExploreOptions& options) {
    return memory_of(input).has_graph && may_reduce(input, options);
}

std::size_t exhaustive_handoffs(const Target& target, const ExploreOptions& options) {
    const bool ordered = !subject_of(target).has_call_lists() ||
                         std::ranges::count(target.properties, builtin::linearizability) != 0;
    return options.handoffs.value_or(ordered && target.judges_call_order ? 1 : 0);
}

std::vector<std::string> sought_conditions(const Runner& runner, const ExploreOptions& options) {
    auto names = runner.conditions();
    std::erase_if(names, [&](const std::string& name) {
        return options.property.empty() ? std::ranges::count(options.ignored, name) != 0
                                        : name != options.property;
    });
    return names;
}

}  // namespace confree::check::detail
