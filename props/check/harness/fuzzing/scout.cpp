#include "scout.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>
#include <confree/check/search/explorer.hpp>
#include <confree/check/search/shrink.hpp>
#include <confree/check/search/workers.hpp>
#include <confree/check/simulator/last_words.hpp>
#include <confree/check/simulator/sanitizers.hpp>

#include <algorithm>
#include <sstream>

namespace confree::check::detail {
namespace {

constexpr std::uint64_t runs_per_mutation = 4;

Workers::Post* post_of_scout = nullptr;

void report_back(std::uint64_t runs, std::uint64_t undecided, const std::string& text) {
    post_of_scout->deliver(fmt::format("{} {} {}", runs, undecided, text), true);
}

// In place of the engine's, which would save an empty input.
void report_fatal_run() {
    const auto fatal = fatal_case(RunInProgress::of_this_thread());
    report_back(0, 0, fatal ? to_text(*fatal) : "");
    _exit(0);
}

/// A starved process takes a long schedule. Nothing, if it cannot be made to fit.
std::string fitting_text(Case failing, const std::string& property, std::size_t most_bytes) {
    constexpr std::size_t runs = 400;
    if (to_text(failing).size() > most_bytes)
        failing =
            shrink(failing, property, [left = runs]() mutable { return left != 0 && --left != 0; });
    auto text = to_text(failing);
    return text.size() <= most_bytes ? text : "";
}

void scout(Workers::Post& post, const Scouts::Errand& errand, std::uint64_t earlier_runs,
           std::uint64_t runs) {
    post_of_scout = &post;
    const int nowhere = open("/dev/null", O_WRONLY);
    dup2(nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);
    catch_faults();
    if (__sanitizer_set_death_callback != nullptr) __sanitizer_set_death_callback(report_fatal_run);
    const ExploreOptions options{
        .seed = errand.seed, .runs = runs, .crashes = limits::processes, .ignored = errand.ignored};
    const Exploration found =
        hunt_batch(errand.target, earlier_runs, options, [](const Exploration&) {
            return true;
        }).found;
    report_back(found.executions, found.undecided,
                found.failure
                    ? fitting_text(*found.failure, found.violation.property, errand.most_bytes)
                    : "");
}

}  // namespace

std::optional<std::string> Scouts::send(const Errand& errand) {
    constexpr std::uint64_t fewest = 128;
    constexpr std::uint64_t most = 2048;
    constexpr int most_seconds = 20;
    const std::uint64_t runs = std::clamp(runs_per_mutation * mutations_ / 4, fewest, most);
    due_at_ = mutations_ + runs / runs_per_mutation;
    if (__tsan_create_fiber != nullptr)
        return std::nullopt;  // It allows a forked copy no watchdog.

    Workers workers(1, 0, false, [&](Workers::Post& post) { scout(post, errand, runs_, runs); });
    for (int waits = 0; workers.busy() && waits < most_seconds; ++waits) {
        workers.wait(1);
        for (const auto& [piece, parcel] : workers.deliveries()) {
            std::istringstream message(parcel.value_or(""));
            std::uint64_t made = 0;
            std::uint64_t undecided = 0;
            std::string text;
            std::getline(message >> made >> undecided >> std::ws, text, '\0');
            runs_ += made;
            undecided_ += undecided;
            if (text.empty() || text.size() > errand.most_bytes) return std::nullopt;
            return text;
        }
    }
    return std::nullopt;
}

}  // namespace confree::check::detail
