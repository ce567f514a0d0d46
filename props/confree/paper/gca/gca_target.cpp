#include "gca_target.hpp"

#include <fmt/format.h>
#include <confree/check/base/random.hpp>
#include <confree/paper/progress/rounds.hpp>

#include <algorithm>
#include <unordered_set>

#include "gca_properties.hpp"

namespace confree::check::detail {
namespace {

using Make = std::function<Propose(std::size_t)>;

class AgreementProgram final : public Program {
public:
    AgreementProgram(const Case& input, const Make& make) : case_(input), make_(make) {
        inputs_.reserve(input.programs.size());
        for (const Word& word : input.programs) {
            inputs_.emplace_back(word, Conflicts{input.alphabet.get()});
        }
    }

    void start() override {
        propose_ = make_(inputs_.size());
        outputs_.assign(inputs_.size(), std::nullopt);
    }

    void call(std::size_t process, std::size_t /*index*/) override {
        outputs_[process] = propose_(process, inputs_[process]);
    }

    void judge(Execution& execution) override {
        execution.observer = &round_observer();  // Its feedback says who has only adopted.
        execution.outputs.swap(outputs_);
        for (const CallRecord& call : execution.calls) drop_if_unsound(call, execution);
        const auto key = fingerprint(execution);
        if (passed_.contains(key)) return;

        const GcaRun run = gca_run(case_, execution);
        const auto& promised = case_.target->properties;
        for (const auto& [name, check] : gca_properties) {
            if (std::find(promised.begin(), promised.end(), name) == promised.end()) continue;
            if (auto found = check(run).violation) report(execution.violations, std::move(*found));
        }
        if (execution.violations.empty() && passed_.size() < remembered) passed_.insert(key);
    }

    void finish() override { std::exchange(propose_, nullptr); }

private:
    static constexpr std::size_t remembered = 1 << 20;

    /// Keeps from the oracle what a crashed process returned, and operations that do not exist.
    void drop_if_unsound(const CallRecord& call, Execution& execution) const {
        auto& output = execution.outputs[call.process];
        if (call.pending()) output.reset();
        const auto foreign = [&](Letter letter) { return letter >= case_.alphabet->size(); };
        if (!output || std::none_of(output->value.begin(), output->value.end(), foreign)) return;
        report(execution.violations,
               {"validity",
                fmt::format("p{} returned an operation that nobody proposed.", call.process + 1),
                {call.last}});
        output.reset();
    }

    /// All that the properties see: the outputs, and who had been invoked by each return.
    static std::uint64_t fingerprint(const Execution& execution) {
        std::uint64_t sum = 0;
        for (const CallRecord& call : execution.calls) {
            std::uint64_t hash = mix(call.process);
            if (const auto& output = execution.outputs[call.process]) {
                ProcessSet participants = 0;
                for (const CallRecord& other : execution.calls) {
                    if (other.first <= call.last) participants |= only(other.process);
                }
                hash = mix(mix(hash, participants), output->committed ? 1 : 0);
                for (const Letter letter : output->value) hash = mix(hash, letter);
            }
            sum += hash;
        }
        return sum;
    }

    const Case& case_;
    const Make& make_;
    std::vector<LetterTrace> inputs_;
    Propose propose_;
    std::vector<std::optional<Outcome<Word>>> outputs_;
    std::unordered_set<std::uint64_t> passed_;
};

}  // namespace

Target agreement_target(std::string name, Target::Input input, Make make) {
    Target target{.name = std::move(name), .input = input};
    for (const auto& property : gca_properties) target.properties.emplace_back(property.name);
    if (input == Target::Input::values) std::erase(target.properties, "convergence");
    target.properties.emplace_back("wait-freedom");
    target.bind = [make = std::move(make)](const Case& bound) {
        return std::make_unique<AgreementProgram>(bound, make);
    };
    return target;
}

}  // namespace confree::check::detail
