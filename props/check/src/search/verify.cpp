#include <confree/check/verify.hpp>

#include <fmt/core.h>
#include <confree/check/report.hpp>
#include <confree/check/runner.hpp>
#include <confree/check/shrink.hpp>
#include <confree/check/text_file.hpp>

namespace confree::check {

Failure explain(const Case& failing, const Violation& violation, const VerifyOptions& options) {
    const Execution execution = replay(failing);
    const Violation* again = execution.violation(violation.property);
    Failure failure{failing, again != nullptr ? *again : violation};
    const std::string text = failure_file(failing, failure.violation);
    failure.file =
        save_failure(options.folder, failing.target->name + "-" + violation.property, "case", text);
    failure.report =
        fmt::format("{}\n{}Reproduce: {} replay {}\n", text, text_report(failing, execution),
                    shell_word(options.program), shell_word(failure.file));
    return failure;
}

std::optional<Failure> verify(const std::shared_ptr<const Target>& target,
                              const VerifyOptions& options) {
    catch_faults();
    const Exploration found = hunt(target, options.search);
    if (!found.failure) return std::nullopt;
    const std::string& property = found.violation.property;
    return explain(property == "determinism" ? *found.failure : shrink(*found.failure, property),
                   found.violation, options);
}

}  // namespace confree::check
