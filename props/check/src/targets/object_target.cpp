#include <confree/check/object_target.hpp>

#include <fmt/core.h>
#include <confree/check/detail/linearizable.hpp>

namespace confree::check {
namespace {

using Make = std::function<std::unique_ptr<Implementation>(std::size_t)>;

/// A model for which throwing is one more kind of result.
struct TotalMachine {
    using Op = Machine::Op;
    using Result = Machine::Result;

    Result apply(const Op& op) {
        return result_of([&] { return machine.apply(op); });
    }
    bool operator==(const TotalMachine&) const = default;

    Machine machine;
};

}  // namespace
}  // namespace confree::check

template <>
struct std::hash<confree::check::TotalMachine> {
    std::size_t operator()(const confree::check::TotalMachine& total) const {
        return total.machine.hash();
    }
};

namespace confree::check {
namespace {

std::string show(const Call<TotalMachine>& call) {
    const bool silent = !call.result || *call.result == "null";
    return fmt::format("p{}'s {}{}", call.process + 1, call.op.name(),
                       silent ? "" : " → " + *call.result);
}

class ObjectProgram final : public Program {
public:
    ObjectProgram(const Case& input, const Model& model, const Make& make)
        : case_(input), model_(model), make_(make), initial_{model.initial} {
        results_.reserve(input.programs.size());
        for (const Word& program : input.programs) results_.emplace_back(program.size());
    }

    void start() override {
        object_ = nullptr;
        object_ = make_(results_.size());
    }

    void call(std::size_t process, std::size_t index) override {
        results_[process][index] =
            result_of([&] { return object_->invoke(process, op(process, index)); });
    }

    void judge(Execution& execution) override {
        history_.clear();
        for (CallRecord& call : execution.calls) {
            history_.push_back(
                {call.process, op(call.process, call.index), {}, call.first, call.last});
            if (call.pending()) continue;
            history_.back().result = call.result = results_[call.process][call.index];
        }
        if (!detail::report_verdict(search(), history_, show, execution.violations)) {
            execution.exhausted = true;
        }
        object_->judge(execution);
    }

private:
    [[nodiscard]] Linearization search() const {
        const CheckBudget budget{.steps =
                                     (case_.hurried ? 20'000 : 2'000'000) + 100 * history_.size()};
        if (!model_.linearize) return linearize(initial_, history_, budget);
        History<Machine> calls;
        calls.reserve(history_.size());
        for (const auto& call : history_)
            calls.push_back({call.process, call.op, call.result, call.invoked, call.returned});
        return model_.linearize(calls, budget);
    }

    [[nodiscard]] Machine::Op op(std::size_t process, std::size_t index) const {
        return model_.op(case_.programs[process][index]);
    }

    const Case& case_;
    const Model& model_;
    const Make& make_;
    const TotalMachine initial_;
    std::unique_ptr<Implementation> object_;
    std::vector<std::vector<std::string>> results_;
    History<TotalMachine> history_;
};

}  // namespace

Target object_target(std::string name, Model model, Promise promise, Make make) {
    Target target{.name = std::move(name),
                  .object = model.name,
                  .operations = model.operations,
                  .default_steps = StepSize::memory,
                  .properties = implied_conditions(promise.progress)};
    // Without `==`, the checker meets each dead end again and again.
    if (model.initial != Machine(model.initial)) target.mixed_calls = 18;
    target.properties.insert(target.properties.begin(), "linearizability");
    target.bounds = [promise](std::size_t, StepSize) {
        return Bounds{1, promise.steps, promise.steps};
    };
    target.bind = [model = std::move(model), make = std::move(make)](const Case& input) {
        return std::make_unique<ObjectProgram>(input, model, make);
    };
    return target;
}

}  // namespace confree::check
