// One batch's budget and results, over one case or many.
#pragma once

#include <confree/check/base/random.hpp>
#include <confree/check/simulator/containment/watchdog.hpp>
#include <confree/check/simulator/runner.hpp>

#include <cstdint>

#include <confree/check/search/parallel/batches.hpp>

namespace confree::check::detail {

/// What `hunt` spends on one case.
inline constexpr std::uint64_t most_work = 4096;

bool is_exhaustive(Strategy strategy);

/// How much a search may spend on a case.
struct Effort {
    std::uint64_t until = UINT64_MAX;  ///< It ends when `Explorer::work` has reached this.
    bool patient = true;               ///< As in `SearchSetup`.
};

class Explorer {
public:
    enum class Cases {
        given,       ///< Its calls stay as they are.
        lengthened,  ///< Calls may be added, to starve a process.
        generated,   ///< So they may here, and outcomes are not counted.
    };

    Explorer(const ExploreOptions& options, Cases cases, const Heartbeat& heartbeat);

    [[nodiscard]] bool over() const {
        return stopped_ || result_.failure || result_.executions >= options_.runs;
    }
    /// Runs, of which a long one counts as several.
    [[nodiscard]] std::uint64_t work() const { return work_; }

    void search(const Case& input, const ExploreOptions& options, Effort effort = {});
    BatchResult finish() &&;

private:
    [[nodiscard]] const Violation* wanted(const Execution& execution) const;
    [[nodiscard]] bool ignores(std::string_view property) const;
    bool inspect(Runner& runner, const Execution& execution, bool recheck);
    void besiege(const Case& input, const Execution& execution);
    void fail(const Case& input, Execution execution, Violation violation);
    void count(const Case& input, const Execution& execution);
    void count_output(const Execution& execution);
    void look_at_clock(const Execution& execution);
    std::uint64_t outcome(const Case& input, const Execution& execution);

    const ExploreOptions& options_;
    Cases cases_;
    const Heartbeat& heartbeat_;
    Watchdog& watchdog_ = Watchdog::of_this_thread();
    Watchdog::Deadline deadline_;
    Exploration result_;
    Evidence evidence_;
    std::uint64_t work_ = 0;
    std::uint64_t searched_ = 0;  // Cases.
    bool stopped_ = false;
    bool only_run_ = false;  // The last case has no step, and so one schedule.

    Random random_;
    std::uint64_t siege_work_ = 0;
    std::uint64_t longest_call_ = 0;

    std::size_t unclocked_ = 0;
    std::uint32_t last_tick_ = 0;
    std::vector<std::uint64_t> occurrences_;
};

/// One batch of `hunt`. The more runs have come before it, the deeper it searches its cases.
BatchResult hunt_batch(const std::shared_ptr<const Target>& target, std::uint64_t earlier_runs,
                       const ExploreOptions& options, const Heartbeat& heartbeat);

}  // namespace confree::check::detail
