// What the runs of a search had the chance to show. A check that could not have failed is no pass.
#pragma once

#include <confree/check/cases/subject.hpp>

#include <cstdint>
#include <string>
#include <vector>

#include "explore.hpp"

namespace confree::check::detail {

class Evidence {
public:
    /// Comes before the runs of that case.
    void add(const Case& input);
    /// Of a run that is not reported as a failure. False if it has no verdict.
    bool add(const Execution& execution);

    /// Adds the evidence of later runs.
    void add(const Evidence& later);
    /// Calls `visit` with all members, to send them from one process to another.
    void visit_members(auto&& visit) {
        auto& [runs, undecided, why_undecided, called, rivals, interleaved] = counts_;
        visit(runs, undecided, why_undecided, called, rivals, interleaved, endless_, stopped_alone_,
              plain_, calls_to_starve_, may_starve_, may_livelock_, may_spin_);
    }

    /// `generated` says that the cases were the search's own, and so should have had rivals.
    /// `complete` says that the runs covered every schedule.
    [[nodiscard]] std::vector<Doubt> doubts(const Target& target, bool generated,
                                            bool complete = false) const;

    [[nodiscard]] std::uint64_t runs() const { return counts_.runs; }
    /// More runs would only be as slow and as useless.
    [[nodiscard]] bool hopeless() const { return endless_ >= most_endless; }

private:
    static constexpr std::uint64_t most_endless = 8;

    [[nodiscard]] std::string progress_doubt(const std::string& condition, bool complete) const;

    RunCounts counts_;
    std::size_t step_limit_ = limits::steps;  // Of the last case.
    std::uint64_t endless_ = 0;               // The runs that reached the limit on steps.
    std::uint64_t stopped_alone_ =
        0;                // The runs in which a call used up its steps for running alone.
    bool plain_ = false;  // Some run touched data that is checked for races.

    // What the step bounds of the cases allowed to be seen.
    std::uint64_t calls_to_starve_ = 0;  // The fewest that some case needed.
    bool may_starve_ = false;
    bool may_livelock_ = false;
    bool may_spin_ = false;
};

}  // namespace confree::check::detail
