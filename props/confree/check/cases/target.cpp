#include "target.hpp"

#include <confree/check/base/text_file.hpp>

#include <algorithm>
#include <stdexcept>

#include "conditions.hpp"
#include "properties.hpp"
#include "subject.hpp"

namespace confree::check {

namespace {

void add_once(std::vector<std::string>& names, std::string_view property) {
    if (std::ranges::count(names, property) == 0) names.emplace_back(property);
}

}  // namespace

std::vector<std::string> detail::always_checked(const Target& target) {
    auto names = target.properties;
    if (subject_of(target).has_step_bounds() && !target.blocks())
        add_once(names, builtin::obstruction_freedom);
    for (const Property& property : builtin_properties) {
        if ((property.traits & Property::universal) != 0) add_once(names, property.name);
    }
    return names;
}

std::vector<std::string> Target::checkable() const {
    auto names = detail::always_checked(*this);
    if (detail::subject_of(*this).has_call_lists()) {
        for (const std::string& condition : progress_conditions()) add_once(names, condition);
    }
    if (hookable) add_once(names, detail::builtin::use_after_free);
    return names;
}

const Role* Target::role_of(std::size_t process) const {
    for (const Role& role : roles) {
        if (role.processes == 0 || process < role.processes) return &role;
        process -= role.processes;
    }
    return nullptr;
}

bool Target::blocks() const {
    return std::ranges::count(properties, detail::builtin::deadlock) != 0;
}

Suite::Suite(std::initializer_list<Target> targets) {
    for (const Target& target : targets) add(target);
}

void Suite::add(Target target) {
    for (std::string word : {target.name, target.object, target.mutant}) {
        std::replace(word.begin(), word.end(), '-', '_');
        if (!target.name.empty() && (word.empty() || is_operation_name(word))) continue;
        throw std::invalid_argument("confree: the name " + excerpt(word) +
                                    " does not match [a-z0-9_-]+");
    }
    for (const Role& role : target.roles) {
        const auto known = [&](const auto& name) {
            return target.operations && target.operations->find(name);
        };
        if (!role.operations.empty() && std::ranges::all_of(role.operations, known) &&
            (role.processes != 0 || &role == &target.roles.back())) {
            continue;
        }
        throw std::invalid_argument(
            "confree: each role of " + target.name +
            " needs some of its operations, and all but the last a number of processes");
    }
    if (find(target.name, target.object, target.mutant)) {
        throw std::invalid_argument("confree: the target " + target.name + " is added twice");
    }
    targets_.push_back(std::make_shared<const Target>(std::move(target)));
}

std::shared_ptr<const Target> Suite::find(std::string_view name, std::string_view object,
                                          std::string_view mutant) const {
    for (const auto& target : targets_) {
        if (target->name == name && target->object == object && target->mutant == mutant) {
            return target;
        }
    }
    return nullptr;
}

}  // namespace confree::check
