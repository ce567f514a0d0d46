#include "object_target.hpp"

#include <confree/check/cases/properties.hpp>

#include <stdexcept>

#include "history_judge.hpp"

namespace confree::check {
namespace {

using Make = std::function<std::unique_ptr<Implementation>(std::size_t)>;

class ObjectProgram final : public Program {
public:
    ObjectProgram(const Case& input, const Model& model, const Make& make, const Promise& promise)
        : case_(input), model_(model), make_(make), judge_(input, model, promise.may_fail) {
        results_.reserve(input.programs.size());
        for (const Word& program : input.programs) results_.emplace_back(program.size());
    }

    void start() override { object_ = make_(results_.size()); }
    void finish() override { object_.reset(); }

    void call(std::size_t process, std::size_t index) override {
        results_[process][index] =
            result_of([&] { return object_->invoke(process, op(process, index)); });
    }

    void judge(Execution& execution) override {
        for (CallRecord& call : execution.calls) {
            if (!call.pending()) call.result = results_[call.process][call.index];
        }
        judge_.judge(execution, object_->order(execution));
        object_->judge(execution);
    }

private:
    [[nodiscard]] Machine::Op op(std::size_t process, std::size_t index) const {
        return model_.op(case_.programs[process][index]);
    }

    const Case& case_;
    const Model& model_;
    const Make& make_;
    detail::HistoryJudge judge_;
    std::unique_ptr<Implementation> object_;
    std::vector<std::vector<std::string>> results_;
};

}  // namespace

Target object_target(std::string name, Model model, Promise promise, Make make) {
    Target target{.name = std::move(name),
                  .object = model.name,
                  .operations = model.operations,
                  .default_steps = StepSize::memory,
                  .properties = implied_conditions(promise.progress)};
    for (const auto& failure : promise.may_fail) {
        if (model.operations->find(failure.first)) continue;
        throw std::invalid_argument("confree: " + target.name + " has no operation " +
                                    failure.first + " that may fail");
    }
    // Without `==`, the checker meets each dead end again and again.
    if (model.initial != Machine(model.initial)) target.mixed_calls = 18;
    target.properties.insert(target.properties.begin(), detail::builtin::linearizability);
    target.bounds = [steps = promise.steps](std::size_t, StepSize) {
        return Bounds{1, steps, steps};
    };
    target.model = std::make_shared<const Model>(std::move(model));
    target.bind = [model = target.model, make = std::move(make),
                   promise = std::move(promise)](const Case& input) {
        return std::make_unique<ObjectProgram>(input, *model, make, promise);
    };
    return target;
}

}  // namespace confree::check
