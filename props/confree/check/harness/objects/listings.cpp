#include "listings.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <confree/check/base/choices.hpp>
#include <confree/check/histories/models/translation.hpp>
#include <confree/check/histories/search/budget_tracker.hpp>

#include <set>

namespace confree::check {
namespace {

struct ListedObject {
    struct Op {
        Machine::Op named;
        std::size_t key;
        bool operator==(const Op&) const = default;
    };
    using Result = std::string;

    static std::size_t key(const Op& op) { return op.key; }
    Result apply(const Op& op) {
        return check::result_of([&] { return machine.apply(op.named); });
    }
    bool operator==(const ListedObject&) const = default;

    Machine machine;
};

const Model* model_of(const Target& target) {
    return target.model ? target.model.get() : target.relation_of.get();
}

const std::string& object_name(const Target& target) {
    return target.object.empty() ? target.name : target.object;
}

}  // namespace
}  // namespace confree::check

template <>
struct std::hash<confree::check::ListedObject> {
    std::size_t operator()(const confree::check::ListedObject& object) const {
        return object.machine.hash();
    }
};

namespace confree::check {

namespace {

CheckedHistory check_as(const std::string& object, std::string text, const Model& model,
                        const CheckBudget& budget) {
    const auto op_of = [&](const detail::RecordedCall& call) {
        const auto letter = model.operations->find(call.function);
        if (!letter)
            throw unknown("operation", call.function, model.operations->names(), call.line);
        return ListedObject::Op{model.op(*letter), model.keys.empty() ? 0 : model.keys[*letter]};
    };
    return CheckedHistory::of_listing(std::move(text), [&](detail::Calls calls) {
        const detail::Translation<ListedObject> translation(
            calls, op_of, [](const auto& call, const auto& /*op*/) { return call.result; });
        auto found = translation.check({model.initial}, budget, detail::no_conditions);
        if (!object.empty())
            found.notes.push_back("It was checked as a history of " + object + ".");
        return found;
    });
}

}  // namespace

CheckedHistory check_listing(std::string text, const Model& model, const CheckBudget& budget) {
    return check_as("", std::move(text), model, budget);
}

std::vector<std::string> detail::object_names(const Suite& suite) {
    std::vector<std::string> names;
    for (const auto& target : suite.targets()) {
        if (model_of(*target) != nullptr) names.push_back(object_name(*target));
    }
    return names;
}

CheckedHistory detail::check_listing_in(const Suite& suite, std::string_view name,
                                        const std::string& text, const CheckBudget& budget) {
    const BudgetTracker tracker(budget, false);
    std::set<const Alphabet*> tried;
    std::vector<std::string> fitting;
    std::optional<CheckedHistory> checked;
    std::optional<InputError> misfit;
    for (const auto& target : suite.targets()) {
        const Model* model = model_of(*target);
        if (model == nullptr || (!name.empty() && name != object_name(*target))) continue;
        if (!tried.insert(model->operations.get()).second) continue;
        std::optional<CheckedHistory> next;
        try {
            next = check_as(object_name(*target), text, *model, tracker.left());
        } catch (const InputError& error) {
            misfit = error;
            continue;
        }
        fitting.push_back(object_name(*target));
        if (!checked || checked->verdict() == next->verdict()) {
            checked = std::move(next);
            continue;
        }
        throw InputError(fmt::format("the verdict depends on the object; pass check --model {}",
                                     fmt::join(fitting, " or --model ")));
    }
    if (checked) return *checked;
    if (const auto names = object_names(suite); !misfit && !names.empty())
        throw unknown("object", name, names);
    if (tried.size() == 1 && misfit) throw InputError(*misfit);
    throw InputError(
        "no object of this program reads this listing; use the test program of the object that was "
        "stressed",
        1);
}

std::string& detail::replaying_program() {
    static std::string program;
    return program;
}

}  // namespace confree::check
