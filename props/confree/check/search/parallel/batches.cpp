#include "batches.hpp"

#include <confree/check/base/random.hpp>
#include <confree/check/cases/properties.hpp>
#include <confree/check/simulator/runner.hpp>

#include <algorithm>
#include <chrono>
#include <map>
#include <stdexcept>

#include "message.hpp"
#include "workers.hpp"

namespace confree::check::detail {
namespace {

using Clock = std::chrono::steady_clock;

/// A worker does not send the record of its failing run, so this makes the run again.
BatchResult with_failing_run(BatchResult result) {
    Exploration& found = result.found;
    if (!found.failure) return result;
    const Watchdog::ShortTimeout short_timeout(found.violation.property == builtin::hang);
    found.execution = run(*found.failure);
    if (const Violation* again = found.execution.violation(found.violation.property)) {
        found.violation = *again;
    } else {
        found.violation.steps.clear();
        found.execution.violations.insert(found.execution.violations.begin(), found.violation);
    }
    return result;
}

/// Runs batches in this process, starts workers for the other cores, and adds up the results.
///
/// Results are added strictly in the order of their batches, up to the first that ends the search.
/// One that arrives early waits in `waiting_`. So with a seed and a number of runs, the sum does
/// not depend on the cores. Only once time has run out does a failure count whatever came before
/// it.
///
/// For example, batch 2 fails while batch 1 is still running. If batch 1 then fails too, its
/// failure is reported, as it would be on one core.
class Coordinator {
public:
    Coordinator(BatchedSearch search, const ExploreOptions& options)
        : search_(std::move(search)),
          options_(options),
          workers_to_start_(cores_for(options.jobs) - 1) {}

    Exploration run() && {
        while (!over_ && !stopped_) {
            const auto batch = search_.batches.at(workers_ ? workers_->take() : taken_++);
            if (!batch || (workers_ && !workers_->wanted(batch->index))) break;
            BatchResult result = run_batch(
                *batch, [&](Exploration& so_far) { return goes_on(batch->index, &so_far); });
            if (workers_ && result.is_last()) workers_->end_at(batch->index);
            stopped_ = stopped_ || result.stopped;
            waiting_.emplace(batch->index, std::move(result));
            goes_on(batch->index, nullptr);
        }
        while (workers_ && !over_ && !interrupted_ && waits_for_workers()) {
            workers_->wait(report_every);
            goes_on(0, nullptr);
        }
        workers_.reset();
        // Once time has run out, a failure counts whatever came before it.
        for (auto& [index, result] : waiting_) {
            if (!over_) add(std::move(result));
        }
        if (lost_worker_ && !sum_.failure) {
            throw std::runtime_error(
                "confree: a process of the search has died, perhaps for lack of memory, and its "
                "runs do not end this one; search with one job");
        }
        sum_.seconds = elapsed();
        sum_.complete = !sum_.failure && !search_.generated && all_complete_ &&
                        sum_.undecided == 0 && (over_ || !search_.batches.at(added_));
        if (!sum_.failure)
            sum_.doubts = evidence_.doubts(*search_.target, search_.generated, sum_.complete);
        return std::move(sum_);
    }

private:
    static constexpr double report_every = 0.1;
    // The seconds before workers are started. Most failures come sooner, and a fork costs a
    // millisecond.
    static constexpr double alone_for = 0.005;

    [[nodiscard]] double elapsed() const {
        return std::chrono::duration<double>(Clock::now() - start_).count();
    }

    /// Past its time, a worker may still be finding out that a run hangs. One that a signal or a
    /// debugger has stopped will not answer at all.
    [[nodiscard]] bool waits_for_workers() const {
        constexpr double longest_wait = 21;  // Just over that of the watchdog.
        const double late = elapsed() - options_.seconds;
        return late < 0 ? workers_->busy() : late < longest_wait && workers_->running();
    }

    [[nodiscard]] BatchResult run_batch(const Batch& batch, const Heartbeat& heartbeat) const {
        ExploreOptions own = options_;
        if (batch.index != 0) own.seed = mix(own.seed, batch.index);
        own.runs = batch.runs;
        own.seconds -= elapsed();
        own.progress = nullptr;
        return search_.run(batch, own, heartbeat);
    }

    /// What a forked copy does.
    void work(Workers::Channel& channel) {
        while (const auto batch = search_.batches.at(channel.take())) {
            if (!channel.wanted(batch->index)) return;
            BatchResult result =
                run_batch(*batch, [&](const Exploration&) { return channel.wanted(batch->index); });
            const bool last = result.is_last();
            channel.send(encode(std::move(result)), last);
        }
    }

    /// Tells of the batches that are added, and the runs of the current one. False stops the
    /// search.
    bool report(Exploration* current, double now) {
        Exploration& shown = added_ == 0 && current != nullptr ? *current : sum_;
        const std::uint64_t further =
            &shown == &sum_ && current != nullptr ? current->executions : 0;
        shown.seconds = now;
        shown.executions += further;
        const bool wanted = options_.progress(shown);
        shown.executions -= further;
        return wanted;
    }

    /// Between two runs of the batch with that index, or after it.
    bool goes_on(std::size_t index, Exploration* current) {
        const double now = elapsed();
        if (workers_) collect();
        for (auto next = waiting_.begin();
             !over_ && next != waiting_.end() && next->first == added_;
             next = waiting_.erase(next)) {
            add(std::move(next->second));
        }
        if (options_.progress && now >= next_report_ && !over_) {
            next_report_ = now + report_every;
            interrupted_ = !report(current, now) || interrupted_;
        }
        stopped_ = stopped_ || interrupted_ || now >= options_.seconds;
        if (over_ || stopped_) return false;
        // A test program may count what it sees of a hunt, and expect the same from the same seed.
        if (workers_to_start_ != 0 && (now >= alone_for || (search_.generated && added_ > 0)) &&
            search_.batches.at(taken_)) {
            workers_.emplace(std::exchange(workers_to_start_, 0), taken_, search_.generated,
                             [&](Workers::Channel& channel) { work(channel); });
        }
        return !workers_ || workers_->wanted(index);
    }

    // A batch whose worker has died is run again here, to end this program in the same way.
    void collect() {
        for (auto& [index, message] : workers_->replies()) {
            if (message) {
                waiting_.emplace(index, with_failing_run(decode(*message, search_.target)));
            } else if (const auto batch = search_.batches.at(index);
                       batch && workers_->wanted(index)) {
                BatchResult again = run_batch(*batch, [](const Exploration&) { return true; });
                if (!again.found.failure) lost_worker_ = interrupted_ = true;
                waiting_.emplace(index, std::move(again));
            }
        }
    }

    void add(BatchResult result) {
        Exploration& found = result.found;
        ++added_;
        sum_.executions += found.executions;
        sum_.undecided += found.undecided;
        sum_.outcomes.insert_all(result.hashes);
        for (const std::string& text : found.printed) keep_printed(sum_, text);
        evidence_.add(result.evidence);
        over_ = result.ends_search || evidence_.hopeless();
        all_complete_ = all_complete_ && found.complete && !evidence_.hopeless();
        if (!found.failure) return;
        sum_.failure = std::move(found.failure);
        sum_.violation = std::move(found.violation);
        sum_.execution = std::move(found.execution);
    }

    BatchedSearch search_;
    const ExploreOptions& options_;
    const Clock::time_point start_ = Clock::now();
    std::size_t workers_to_start_;
    std::optional<Workers> workers_;
    std::size_t taken_ = 0;  // Until there are workers.
    std::size_t added_ = 0;
    std::map<std::size_t, BatchResult> waiting_;
    Exploration sum_;
    Evidence evidence_;
    bool all_complete_ = true;
    bool over_ = false;
    bool stopped_ = false;
    bool interrupted_ = false;
    bool lost_worker_ = false;  // That is an error, unless some other batch has found a failure.
    double next_report_ = report_every;
};

}  // namespace

std::uint64_t Batches::size_after(std::uint64_t before) const {
    constexpr std::uint64_t least = 512;
    constexpr std::uint64_t most_growing = 8192;
    constexpr std::uint64_t learning_runs = 12'000;
    constexpr std::uint64_t most_learning_runs = 200'000;
    const std::uint64_t left = runs_ - before;
    // The last batches should end at about the same time.
    const std::uint64_t fair = runs_ / 16;
    if (kind_ == Kind::whole) return runs_;
    if (kind_ == Kind::growing)
        return std::min(left, std::max(least, std::min({before / 4, fair, most_growing})));
    if (runs_ <= 4 * least) return left;
    const std::uint64_t even = (runs_ - 1) / (2 * ((runs_ - 1) / (2 * learning_runs) + 1)) + 1;
    return std::min(left, std::max(even, std::min({before / 8, fair, most_learning_runs})));
}

std::optional<Batch> Batches::at(std::size_t index) {
    if (index >= most_) return std::nullopt;
    if (kind_ == Kind::whole) return Batch{index, 0, runs_};
    if (index < last_.index) last_ = {0, 0, size_after(0)};
    while (last_.index < index) {
        const std::uint64_t before = last_.before + last_.runs;
        if (before == runs_) return std::nullopt;
        last_ = {last_.index + 1, before, size_after(before)};
    }
    return last_;
}

void keep_printed(Exploration& found, const std::string& text) {
    if (found.printed_bytes < limits::file_bytes && found.printed.insert(text).second)
        found.printed_bytes += sizeof(std::string) + text.size();
}

Exploration run_batches(BatchedSearch search, const ExploreOptions& options) {
    return Coordinator(std::move(search), options).run();
}

}  // namespace confree::check::detail
