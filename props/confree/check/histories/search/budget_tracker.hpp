// Holds a search to its budget.
#pragma once

#include <chrono>
#include <cstddef>

#include "check_result.hpp"

namespace confree::check::detail {

class BudgetTracker {
public:
    /// States that own memory have a size that only the operating system can tell.
    BudgetTracker(const CheckBudget& budget, bool states_own_memory);

    /// The clock is read once in this many steps, each of which may copy a state.
    [[nodiscard]] std::size_t check_interval() const { return states_own_memory_ ? 256 : 4096; }
    void spend(std::size_t steps) { steps_ += steps; }
    /// In seconds or in steps.
    [[nodiscard]] bool out_of_time_or_steps() const;
    /// `counted` is the size of the search's own tables.
    [[nodiscard]] bool out_of_memory(std::size_t counted);
    /// Why a search that has just ended gave up.
    [[nodiscard]] Shortage shortage() const;
    /// The budget, less the time that has passed.
    [[nodiscard]] CheckBudget left() const;

private:
    CheckBudget budget_;
    bool states_own_memory_;
    std::chrono::steady_clock::time_point start_;
    std::chrono::steady_clock::time_point next_sample_;
    std::size_t steps_ = 0;
    std::size_t resident_at_start_ = 0;
};

}  // namespace confree::check::detail
