// The subject whose cases hold the arguments and the schedule of an ordinary program.
#include <confree/check/base/text_file.hpp>

#include <algorithm>

#include "generate.hpp"
#include "subject.hpp"

namespace confree::check::detail {
namespace {

class ProgramSubject final : public Subject {
public:
    ProgramSubject() : Subject({.words = "", .arguments = true}) {}

    Case generate(std::shared_ptr<const Target> target, CaseSize /*size*/, Random& random,
                  std::optional<MemoryModel> /*memory*/) const override {
        Case input = program_case(std::move(target));
        input.schedule = generate_schedule(input, random);
        return input;
    }
    [[nodiscard]] Case least_case(std::shared_ptr<const Target> target) const override {
        return program_case(std::move(target));
    }

    [[nodiscard]] bool starts_threads() const override { return true; }
    [[nodiscard]] bool has_step_bounds() const override { return false; }
    [[nodiscard]] std::size_t most_steps() const override { return limits::cpp_steps; }

    [[nodiscard]] std::optional<std::uint64_t> outcome(const Case& /*input*/,
                                                       const Execution& execution) const override {
        if (!execution.exited) return std::nullopt;
        return mix(std::hash<std::string>()(execution.printed));
    }

    /// A program has only one case, so each run without a verdict leaves it in doubt.
    [[nodiscard]] std::string why_untested(const RunCounts& counts, bool /*generated*/,
                                           bool /*hopeless*/) const override {
        if (counts.undecided != 0) return counts.undecided_sentence();
        return counts.rivals ? "" : "Nothing was tested: the program started no thread.";
    }

    [[nodiscard]] std::string call_label(const Case& /*input*/,
                                         const CallRecord& call) const override {
        return call.process == 0 ? "main" : "thread";
    }

    [[nodiscard]] std::vector<std::string> results(const Case& /*input*/,
                                                   const Execution& execution) const override {
        constexpr std::size_t most = 400;
        const std::string& text = execution.printed;
        if (text.empty()) return {};
        return {"Printed: " +
                printable(text.substr(0, std::min(text.find_last_not_of('\n') + 1, most))) +
                (text.size() > most ? "…" : "")};
    }
};

}  // namespace

const Subject& program_subject() {
    static const auto* const subject = new ProgramSubject;
    return *subject;
}

Case program_case(std::shared_ptr<const Target> target) {
    Case input{std::move(target), std::make_shared<Alphabet>(std::vector<std::string>()), {Word()}};
    input.set_memory(MemoryModel::cpp);
    input.arguments = input.target->arguments;
    input.revision = limits::revision;
    return input;
}

}  // namespace confree::check::detail
