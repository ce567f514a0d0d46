// What the runs of a search had the chance to show. A check that could not have failed is no pass.
#pragma once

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

    /// Of the runs that came after these.
    void add(const Evidence& later);
    /// Shows `visit` each member.
    void members(auto&& visit) {
        visit(runs_, undecided_, endless_, stopped_alone_, why_undecided_, called_, rivals_,
              interleaved_, plain_, calls_to_starve_, may_starve_, may_livelock_, may_spin_);
    }

    /// `generated` says that the cases were the search's own, and so should have had rivals.
    /// `complete` says that the runs covered every schedule.
    [[nodiscard]] std::vector<Doubt> doubts(const Target& target, bool generated,
                                            bool complete = false) const;

    [[nodiscard]] std::uint64_t runs() const { return runs_; }
    /// More runs would only be as slow and as useless.
    [[nodiscard]] bool hopeless() const { return endless_ >= most_endless; }

private:
    static constexpr std::uint64_t most_endless = 8;

    [[nodiscard]] std::string general_doubt(const Target& target, bool generated) const;

    [[nodiscard]] std::string progress_doubt(const std::string& condition, bool complete) const;

    std::uint64_t runs_ = 0;
    std::uint64_t undecided_ = 0;
    std::uint64_t endless_ = 0;        // Those that reached the limit on steps.
    std::uint64_t stopped_alone_ = 0;  // Those in which a call used up its steps for running alone.
    std::string why_undecided_;
    bool called_ = false;
    bool rivals_ = false;
    bool interleaved_ = false;
    bool plain_ = false;

    std::uint64_t calls_to_starve_ = 0;  // The fewest that some case needed.
    bool may_starve_ = false;
    bool may_livelock_ = false;
    bool may_spin_ = false;
};

}  // namespace confree::check::detail
