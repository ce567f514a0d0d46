#include "target.hpp"

#include <confree/check/base/text_file.hpp>

#include <algorithm>
#include <stdexcept>

#include "conditions.hpp"

namespace confree::check {

std::vector<std::string> Target::checkable() const {
    auto names = properties;
    const auto add = [&](const std::string& property) {
        if (std::count(names.begin(), names.end(), property) == 0) names.push_back(property);
    };
    if (input != Input::traces && !blocks()) add("obstruction-freedom");
    if (input == Input::calls) std::ranges::for_each(progress_conditions(), add);
    for (const char* property : {"exception", "data-race", "determinism", "hang"}) add(property);
    if (hookable) add("use-after-free");
    return names;
}

const Role* Target::role_of(std::size_t process) const {
    for (const Role& role : roles) {
        if (role.processes == 0 || process < role.processes) return &role;
        process -= role.processes;
    }
    return nullptr;
}

bool Target::blocks() const { return std::ranges::count(properties, "deadlock") != 0; }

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
