#include "verify.hpp"

#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>
#include <confree/check/cases/properties.hpp>
#include <confree/check/reports/report.hpp>
#include <confree/check/search/laps.hpp>
#include <confree/check/search/witness.hpp>
#include <confree/check/simulator/containment/containment.hpp>
#include <confree/check/simulator/runner.hpp>
#include <confree/check/simulator/runtime.hpp>

#include "shared_searches.hpp"

namespace confree::check {
namespace {

/// If a sanitizer ends the program, the case goes where the others would.
class CrashDumpScope {
public:
    explicit CrashDumpScope(const VerifyOptions& options)
        : outer_(std::exchange(run_.folder, &options.folder)) {
        catch_faults();
    }
    ~CrashDumpScope() { run_.folder = outer_; }
    CrashDumpScope(const CrashDumpScope&) = delete;
    CrashDumpScope& operator=(const CrashDumpScope&) = delete;

private:
    detail::RunInProgress& run_ = detail::Containment::get().run;
    const std::filesystem::path* outer_;
};

Failure save(const detail::Witness& witness, const VerifyOptions& options) {
    const auto& [input, execution, violation, out_of_effort, out_of_time] = witness;
    const std::string text = failure_file(input, violation);
    const auto [file, excuse] = detail::try_to_save(
        options.folder, input.target->name + "-" + violation.property, "case", text);
    const std::string last =
        file.empty()
            ? excuse
            : fmt::format("Reproduce: {} replay {}", shell_word(options.program), shell_word(file));
    return {input, violation, file,
            fmt::format("{}\n{}{}{}\n", file.empty() ? text : detail::abridged(text),
                        text_report(input, execution),
                        out_of_effort ? detail::effort_note
                        : out_of_time ? detail::time_note
                                      : "",
                        last)};
}

/// The failure is on disk before it is shrunk, in case the program is ended meanwhile.
Failure shrink_and_save(const Case& failing, const Execution& seen, const std::string& property,
                        const VerifyOptions& options, double seconds_used) {
    const std::string unshrunk =
        detail::try_to_save(options.folder, failing.target->name + "-" + property, "case",
                            failure_file(failing, *seen.violation(property)))
            .file;
    Failure saved =
        save(detail::smallest_witness(failing, seen, property, {},
                                      detail::time_to_shrink(options.search.seconds, seconds_used)),
             options);
    std::error_code ignored;
    if (!saved.file.empty() && saved.file != unshrunk) std::filesystem::remove(unshrunk, ignored);
    return saved;
}

Exploration search(const std::shared_ptr<const Target>& target, const VerifyOptions& options) {
    ExploreOptions on_cores = options.search;
    on_cores.jobs = options.jobs;
    Exploration found = hunt(target, on_cores);
    if (options.log != nullptr) {
        *options.log << fmt::format(
            "confree: {}{}{}: {} runs, {} undecided{}.\n", target->name,
            target->object.empty() ? "" : " of ", target->object, found.executions, found.undecided,
            found.failure ? ", until one violated " + found.violation.property : "");
        if (const auto unseen = detail::Runtime::of(*target).unseen_sentence(); !unseen.empty())
            *options.log << "confree: " << unseen << "\n";
    }
    return found;
}

const Doubt* doubt_about(const Target& target, const Exploration& found,
                         const std::string& property) {
    if (!property.empty()) return found.doubt(property);
    for (const std::string& promised : target.properties) {
        if (const Doubt* doubt = found.doubt(promised)) return doubt;
    }
    return found.doubt();
}

}  // namespace

Failure explain(const Case& failing, const Violation& violation, const VerifyOptions& options) {
    Execution execution = replay(failing);
    report(execution.violations, violation);
    if (auto endless = detail::explain_broken_bounds(failing, execution);
        endless && endless->execution.breaks_for_ever(violation.property))
        return save(
            {endless->input, endless->execution, *endless->execution.violation(violation.property)},
            options);
    Violation shown = *execution.violation(violation.property);
    return save({failing, std::move(execution), std::move(shown)}, options);
}

std::optional<Failure> verify(const std::shared_ptr<const Target>& target,
                              const VerifyOptions& options) {
    const CrashDumpScope crash_dumps(options);
    Exploration found = search(target, options);
    if (found.failure)
        return shrink_and_save(*found.failure, found.execution, found.violation.property, options,
                               found.seconds);
    const Doubt* doubt = doubt_about(*target, found, options.search.property);
    if (doubt == nullptr) return std::nullopt;
    const Case none{target, std::make_shared<Alphabet>(std::vector<std::string>())};
    return Failure{none, {"undecided", doubt->reason}, "", doubt->reason + "\n", false};
}

namespace detail {

SharedSearches::SharedSearches(std::shared_ptr<const Target> target, VerifyOptions options)
    : target_(std::move(target)), options_(std::move(options)) {
    options_.search.property.clear();
}

void SharedSearches::search() {
    last_ = check::search(target_, options_);
    finished_ = !last_.failure || last_.execution.violation(builtin::hang) != nullptr;
    for (const Violation& found : last_.execution.violations) {
        if (failures_.try_emplace(found.property, *last_.failure, last_.execution).second) {
            options_.search.ignored.push_back(found.property);
        }
    }
}

SharedSearches::Answer SharedSearches::answer(const std::string& property) {
    using Kind = Answer::Kind;
    const CrashDumpScope crash_dumps(options_);
    while (!finished_ && !failures_.contains(property)) search();
    if (const auto known = failures_.find(property); known != failures_.end()) {
        const auto& [input, execution] = known->second;
        return {Kind::violated,
                shrink_and_save(input, execution, property, options_, last_.seconds).report};
    }
    if (last_.failure)
        return {Kind::prevented, "No verdict: a hang ended the search.", builtin::hang};
    const Doubt* doubt = last_.doubt(property);
    if (doubt == nullptr) return {Kind::holds};
    if (!doubt->property.empty()) return {Kind::untested, doubt->reason};
    if (failures_.contains(builtin::exception))
        return {Kind::prevented, doubt->reason, builtin::exception};
    return {property == was_tested ? Kind::untested : Kind::prevented, doubt->reason, was_tested};
}

std::vector<Violation> SharedSearches::violations() const {
    std::vector<Violation> all;
    all.reserve(failures_.size());
    for (const auto& [property, failure] : failures_) {
        all.push_back(*failure.second.violation(property));
    }
    return all;
}

}  // namespace detail
}  // namespace confree::check
