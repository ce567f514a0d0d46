#include "forked_search.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>
#include <confree/check/base/text_file.hpp>
#include <confree/check/cases/properties.hpp>
#include <confree/check/search/explorer.hpp>
#include <confree/check/search/parallel/message.hpp>
#include <confree/check/search/parallel/workers.hpp>
#include <confree/check/search/shrink.hpp>
#include <confree/check/simulator/containment/containment.hpp>
#include <confree/check/simulator/containment/sanitizers.hpp>

#include <algorithm>
#include <cstdlib>

namespace confree::check::detail {
namespace {

// A run of the search is several times cheaper than one of the fuzzer.
constexpr std::uint64_t runs_per_mutation = 4;
// A search takes a fraction of a second, unless the code under test is very slow.
constexpr double seconds_to_search = 10;
constexpr double seconds_to_shrink = 5;
constexpr int seconds_to_answer = 60;

/// Set in a worker, for the handlers that run as it dies.
Workers::Channel* worker_channel = nullptr;

// In place of the fuzzing engine's handler, which would save an empty input.
void send_fatal_run() {
    BatchResult result;
    result.found.failure = fatal_case(Containment::get().run);
    if (!result.found.failure) _exit(1);
    result.found.violation = {builtin::exception, "A run of this case ended the program."};
    worker_channel->send(encode(std::move(result)), true);
    _exit(0);
}

/// A starved process takes a long schedule, which may shrink until it fits.
Case shortened(const Case& failing, const std::string& property, std::size_t most_bytes) {
    constexpr std::size_t runs = 400;
    if (to_text(failing).size() <= most_bytes) return failing;
    const Watchdog::Deadline deadline(seconds_to_shrink);
    return shrink(failing, property, [left = runs]() mutable { return left != 0 && --left != 0; });
}

void search_in_worker(Workers::Channel& channel, const ForkedSearches::Job& job,
                      std::uint64_t earlier_runs, std::uint64_t runs) {
    worker_channel = &channel;
    const int nowhere = open("/dev/null", O_WRONLY);
    dup2(nowhere, STDOUT_FILENO);
    dup2(nowhere, STDERR_FILENO);
    catch_faults();
    if (__sanitizer_set_death_callback != nullptr) __sanitizer_set_death_callback(send_fatal_run);
    std::atexit(send_fatal_run);
    const ExploreOptions options{.seed = job.seed,
                                 .runs = runs,
                                 .seconds = seconds_to_search,
                                 .crashes = limits::processes,
                                 .ignored = job.ignored,
                                 .without = job.without};
    BatchResult result =
        hunt_batch(job.target, earlier_runs, options, [](const Exploration&) { return true; });
    if (auto& failure = result.found.failure)
        failure = shortened(*failure, result.found.violation.property, job.most_bytes);
    channel.send(encode(std::move(result)), true);
}

}  // namespace

std::optional<ForkedSearches::Found> ForkedSearches::search(const Job& job) {
    // The fewest runs repay a fork. Later searches are longer, and so go deeper.
    constexpr std::uint64_t fewest = 128;
    constexpr std::uint64_t most = 2048;
    const std::uint64_t runs = std::clamp(runs_per_mutation * mutations_ / 4, fewest, most);
    due_at_ = mutations_ + runs / runs_per_mutation;
    // ThreadSanitizer lets a forked copy start no thread, and so no watchdog.
    if (__tsan_create_fiber != nullptr) return std::nullopt;

    Workers workers(1, 0, false, [&](Workers::Channel& channel) {
        search_in_worker(channel, job, runs_, runs);
    });
    // Waits are counted, and not time, so that a campaign may be suspended and resumed.
    for (int waits = 0; workers.busy() && waits < seconds_to_answer;) {
        waits += workers.wait(1) ? 0 : 1;
        for (const auto& [number, message] : workers.replies()) {
            if (!message) continue;
            Exploration found = decode(*message, job.target).found;
            runs_ += found.executions;
            undecided_ += found.undecided;
            if (!found.failure) return std::nullopt;
            return Found{std::move(*found.failure), std::move(found.violation)};
        }
    }
    throw InputError(
        fmt::format("a forked search {}, and may have been about to report a failure. With "
                    "CONFREE_FORKED_SEARCHES=0 the target makes every run itself",
                    workers.busy() ? "has stopped answering" : workers.cause_of_end()));
}

}  // namespace confree::check::detail
