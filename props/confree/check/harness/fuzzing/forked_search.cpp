#include "forked_search.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>
#include <confree/check/base/text_file.hpp>
#include <confree/check/search/explorer.hpp>
#include <confree/check/search/parallel/workers.hpp>
#include <confree/check/search/shrink.hpp>
#include <confree/check/simulator/containment/crash_dump.hpp>
#include <confree/check/simulator/containment/sanitizers.hpp>

#include <algorithm>
#include <cstdlib>
#include <sstream>

namespace confree::check::detail {
namespace {

constexpr std::uint64_t runs_per_mutation = 4;
// A search takes a fraction of a second, unless the code under test is very slow.
constexpr double seconds_to_search = 10;
constexpr double seconds_to_shrink = 5;
constexpr int seconds_to_answer = 60;

Workers::Post* post_of_scout = nullptr;

void report_back(std::uint64_t runs, std::uint64_t undecided, const Scouts::Finding& found) {
    post_of_scout->deliver(
        fmt::format("{} {}\n{}\n{}\n{}", runs, undecided, found.violation.property,
                    printable(found.violation.witness), found.text),
        true);
}

// In place of the engine's, which would save an empty input.
void report_fatal_run() {
    const auto fatal = fatal_case(RunInProgress::of_this_thread());
    if (!fatal) _exit(1);
    report_back(0, 0, {to_text(*fatal), {"exception", "A run of this case ended the program."}});
    _exit(0);
}

/// A starved process takes a long schedule, which may shrink until it fits.
std::string shortened_text(const Case& failing, const std::string& property,
                           std::size_t most_bytes) {
    constexpr std::size_t runs = 400;
    auto text = to_text(failing);
    if (text.size() <= most_bytes) return text;
    const Watchdog::Deadline deadline(seconds_to_shrink);
    return to_text(
        shrink(failing, property, [left = runs]() mutable { return left != 0 && --left != 0; }));
}

void scout(Workers::Post& post, const Scouts::Errand& errand, std::uint64_t earlier_runs,
           std::uint64_t runs) {
    post_of_scout = &post;
    const int nowhere = open("/dev/null", O_WRONLY);
    dup2(nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);
    catch_faults();
    if (__sanitizer_set_death_callback != nullptr) __sanitizer_set_death_callback(report_fatal_run);
    std::atexit(report_fatal_run);
    const ExploreOptions options{.seed = errand.seed,
                                 .runs = runs,
                                 .seconds = seconds_to_search,
                                 .crashes = limits::processes,
                                 .ignored = errand.ignored};
    const Exploration found =
        hunt_batch(errand.target, earlier_runs, options, [](const Exploration&) {
            return true;
        }).found;
    Scouts::Finding finding{"", found.violation};
    if (found.failure)
        finding.text = shortened_text(*found.failure, found.violation.property, errand.most_bytes);
    report_back(found.executions, found.undecided, finding);
}

}  // namespace

std::optional<Scouts::Finding> Scouts::receive(const std::string& parcel) {
    std::istringstream message(parcel);
    std::uint64_t made = 0;
    std::uint64_t undecided = 0;
    Finding found;
    (message >> made >> undecided).ignore();
    std::getline(message, found.violation.property);
    std::getline(message, found.violation.witness);
    std::getline(message, found.text, '\0');
    runs_ += made;
    undecided_ += undecided;
    return found.text.empty() ? std::nullopt : std::optional(std::move(found));
}

std::optional<Scouts::Finding> Scouts::send(const Errand& errand) {
    constexpr std::uint64_t fewest = 128;
    constexpr std::uint64_t most = 2048;
    const std::uint64_t runs = std::clamp(runs_per_mutation * mutations_ / 4, fewest, most);
    due_at_ = mutations_ + runs / runs_per_mutation;
    if (__tsan_create_fiber != nullptr)
        return std::nullopt;  // It allows a forked copy no watchdog.

    Workers workers(1, 0, false, [&](Workers::Post& post) { scout(post, errand, runs_, runs); });
    // Waits are counted, and not time, so that a campaign may be suspended and resumed.
    for (int waits = 0; workers.busy() && waits < seconds_to_answer;) {
        waits += workers.wait(1) ? 0 : 1;
        for (const auto& [piece, parcel] : workers.deliveries()) {
            if (parcel) return receive(*parcel);
        }
    }
    throw InputError(fmt::format(
        "a forked search {}, and may have been about to report a failure. With CONFREE_SCOUTS=0 "
        "the target makes every run itself",
        workers.busy() ? "has stopped answering" : workers.cause_of_end()));
}

}  // namespace confree::check::detail
