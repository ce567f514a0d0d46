// Tells a search when it has used up its CheckBudget of time, steps or memory.
#pragma once

#include <chrono>
#include <cstddef>

#include "check_result.hpp"

namespace confree::check::detail {

class BudgetTracker {
public:
    /// If states own heap memory, the search cannot count their size. The growth of the process's
    /// resident memory is then held to the budget too.
    BudgetTracker(const CheckBudget& budget, bool states_own_memory);

    /// How many steps a search should take between two checks of the budget. It is fewer if states
    /// own memory, since each step may copy a state.
    [[nodiscard]] std::size_t check_interval() const { return states_own_memory_ ? 256 : 4096; }
    void spend(std::size_t steps) { steps_ += steps; }
    [[nodiscard]] bool out_of_time_or_steps() const;
    /// `counted` is the size of the search's own tables.
    [[nodiscard]] bool out_of_memory(std::size_t counted);
    /// The budget that has run out. Valid right after the search has given up.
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
