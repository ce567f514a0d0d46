// The loop that makes the runs of one batch, over one case or many.
#pragma once

#include <confree/check/base/random.hpp>
#include <confree/check/search/parallel/batches.hpp>
#include <confree/check/simulator/containment/watchdog.hpp>
#include <confree/check/simulator/runner.hpp>

#include <cstdint>

#include "judge.hpp"

namespace confree::check::detail {

/// How much a search may spend on a case.
struct Effort {
    std::uint64_t until = UINT64_MAX;  ///< It ends when `Explorer::work` has reached this.
    bool awaits_livelock = true;       ///< As in `SearchSetup`.
};

/// Lets a strategy schedule runs and a RunJudge judge them, until one fails or the budget is used
/// up.
class Explorer {
public:
    enum class Cases {
        given,       ///< The user's case, whose calls stay as they are.
        lengthened,  ///< The user's case, to which calls may be added to starve a process.
        generated,   ///< The search's own cases. Calls may be added, and outcomes are not counted.
    };

    Explorer(const ExploreOptions& options, Cases cases, const Heartbeat& heartbeat);
    Explorer(const Explorer&) = delete;
    Explorer& operator=(const Explorer&) = delete;

    [[nodiscard]] bool over() const {
        return stopped_ || result_.failure || result_.executions >= options_.runs;
    }
    /// The runs so far, of which a long one counts as several.
    [[nodiscard]] std::uint64_t work() const { return work_; }

    void search(const Case& input, const ExploreOptions& options, Effort effort = {});
    BatchResult finish() &&;

private:
    [[nodiscard]] bool ignores(std::string_view property) const;
    bool inspect(Runner& runner, const Execution& execution, bool recheck);
    void try_to_starve(const Case& input, const Execution& execution);
    void fail(FailedRun failed);
    void count(const Case& input, const Execution& execution);
    void look_at_clock(const Execution& execution);

    const ExploreOptions& options_;
    Cases cases_;
    const Heartbeat& heartbeat_;
    Watchdog& watchdog_ = Watchdog::of_this_thread();
    Watchdog::Deadline deadline_;
    RunJudge judge_;
    Exploration result_;
    std::uint64_t work_ = 0;
    std::uint64_t cases_searched_ = 0;
    bool stopped_ = false;
    bool only_run_ = false;  // The last case has no step, and so one schedule.

    Random random_;
    std::uint64_t starvation_work_ = 0;
    std::uint64_t longest_call_ = 0;

    std::size_t steps_since_look_ = 0;  // At the clock.
    std::uint32_t last_tick_ = 0;
};

/// Makes the case ready for a search with those options, which will write its schedule anew.
void prepare(Case& input, const ExploreOptions& options);

/// One batch of `hunt`. The more runs have come before it, the deeper it searches its cases.
BatchResult hunt_batch(const std::shared_ptr<const Target>& target, std::uint64_t earlier_runs,
                       const ExploreOptions& options, const Heartbeat& heartbeat);

}  // namespace confree::check::detail
