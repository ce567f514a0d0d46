// The paper's kinds of subject, whose cases hold traces, and the meaning of `Target::input`.
#include <fmt/format.h>
#include <confree/check/base/run_context.hpp>
#include <confree/check/cases/subject.hpp>
#include <confree/check/cases/target.hpp>
#include <confree/paper/traces/drawing.hpp>
#include <confree/paper/traces/trace_generator.hpp>
#include <confree/paper/traces/word_order.hpp>

#include <array>

namespace confree::check::detail {
namespace {

std::string show_trace(const Case& input, const Word& word) {
    return input.alphabet->show(least_word(*input.alphabet, word));
}

/// A case that has its own names for operations, and a trace over them in each of its words.
class WordsSubject : public Subject {
public:
    using Subject::Subject;

    Case generate(std::shared_ptr<const Target> target, CaseSize size, Random& random,
                  std::optional<MemoryModel> memory) const override {
        Case input = blank_case(std::move(target), random, memory);
        input.programs.resize(draw_words(random));
        fill_traces(input, size, random);
        return completed(std::move(input), random);
    }

    [[nodiscard]] Case least_case(std::shared_ptr<const Target> target) const override {
        const auto alphabet = std::make_shared<Alphabet>(std::vector<std::string>{"a"});
        return {target, alphabet, {{0}, {0}}, target->default_steps};
    }

    [[nodiscard]] std::size_t data_size(const Case& input) const override {
        return input.operations();
    }

    [[nodiscard]] std::string call_label(const Case& input, const CallRecord& call) const override {
        return "propose " + show_trace(input, input.programs[call.process]);
    }

    [[nodiscard]] std::vector<Drawing> drawings(const Case& input,
                                                const Execution& execution) const override {
        std::vector<Drawing> all;
        const auto add = [&](std::string title, const Word& word) {
            all.push_back(draw(std::move(title), word, *input.alphabet));
        };
        const auto& outputs = execution.outputs;
        for (std::size_t p = 0; p < input.programs.size(); ++p) {
            add(outputs.empty() ? fmt::format("trace {}", p + 1)
                                : fmt::format("p{} proposed", p + 1),
                input.programs[p]);
            if (outputs.empty()) continue;
            if (const auto& output = outputs[p])
                add(fmt::format("p{} {}", p + 1, output->committed ? "committed" : "adopted"),
                    output->value);
        }
        if (execution.bounds) add("GLB", execution.bounds->glb);
        if (execution.bounds && execution.bounds->lub) add("LUB", *execution.bounds->lub);
        return all;
    }

private:
    /// The number of words in a small case.
    [[nodiscard]] virtual std::size_t draw_words(Random& random) const = 0;
};

/// The greatest lower bound and the least upper bound of some traces. No process runs.
class TracesSubject final : public WordsSubject {
public:
    TracesSubject()
        : WordsSubject(
              {.words = "trace", .own_names = true, .conflicts = true, .schedule = false}) {}

    [[nodiscard]] bool is_concurrent() const override { return false; }
    [[nodiscard]] bool has_step_bounds() const override { return false; }
    [[nodiscard]] std::size_t calls_of(const Word& /*word*/) const override { return 0; }

    [[nodiscard]] std::vector<std::string> results(const Case& input,
                                                   const Execution& execution) const override {
        const auto& bounds = execution.bounds;
        if (!bounds) return {};
        return {"GLB: " + show_trace(input, bounds->glb),
                "LUB: " + (bounds->lub ? show_trace(input, *bounds->lub)
                                       : "none; the traces are incompatible")};
    }

private:
    [[nodiscard]] std::size_t draw_words(Random& random) const override {
        return random.pick(small_process_counts);
    }
};

/// An agreement object, to which each process proposes its word in one call.
class AgreementSubject final : public WordsSubject {
public:
    using WordsSubject::WordsSubject;

    /// Two outputs are the same if they are the same trace, in whichever order they are spelled.
    [[nodiscard]] std::optional<std::uint64_t> outcome(const Case& input,
                                                       const Execution& execution) const override {
        if (execution.outputs.empty() || execution.crashed != 0)
            return Subject::outcome(input, execution);
        struct Names : std::vector<std::uint64_t> {};
        auto& names = RunContext::get().part<Names>();
        std::uint64_t sum = 0;
        for (const CallRecord& call : execution.calls) {
            std::uint64_t hash = mix(call.process, call.index);
            if (const auto& output = execution.outputs[call.process]) {
                name_occurrences(*input.alphabet, output->value, names);
                hash = mix(mix(hash, hash_occurrences(names)), output->committed ? 1 : 0);
            }
            sum += hash;
        }
        return sum;
    }

    [[nodiscard]] std::string call_result(const Case& input, const Execution& execution,
                                          const CallRecord& call) const override {
        if (call.process >= execution.outputs.size())
            return Subject::call_result(input, execution, call);
        const auto& output = execution.outputs[call.process];
        if (!output) return "";
        return (output->committed ? "commit " : "adopt ") + show_trace(input, output->value);
    }

private:
    /// A proposal is cheap, so these cases have more processes than others.
    [[nodiscard]] std::size_t draw_words(Random& random) const override {
        static constexpr std::array<std::size_t, 16> proposers{1, 2, 2, 2, 2, 3, 3, 3,
                                                               3, 3, 4, 4, 5, 6, 7, 8};
        return random.pick(proposers);
    }
};

}  // namespace

const Subject& subject_of(const Target& target) {
    // In the order of Target::Input. They are never destroyed, since an exit handler may ask for
    // one.
    static const std::array<const Subject*, 5> subjects{
        new TracesSubject, new AgreementSubject({.own_names = true, .conflicts = true}),
        new AgreementSubject({.own_names = true, .single_name = true}), &calls_subject(),
        &program_subject()};
    return target.relation_of ? relation_subject()
                              : *subjects[static_cast<std::size_t>(target.input)];
}

}  // namespace confree::check::detail
