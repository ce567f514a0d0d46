#include "budget_tracker.hpp"

#include <unistd.h>

#include <fstream>

namespace confree::check::detail {
namespace {

using Clock = std::chrono::steady_clock;
constexpr std::chrono::milliseconds sample_interval{2};

std::size_t resident_bytes() {
    std::size_t mapped = 0;
    std::size_t resident = 0;
    std::ifstream("/proc/self/statm") >> mapped >> resident;
    return resident * static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
}

}  // namespace

BudgetTracker::BudgetTracker(const CheckBudget& budget, bool states_own_memory)
    : budget_(budget),
      states_own_memory_(states_own_memory),
      start_(Clock::now()),
      next_sample_(start_ + sample_interval) {}

CheckBudget BudgetTracker::left() const {
    CheckBudget left = budget_;
    left.seconds -= std::chrono::duration<double>(Clock::now() - start_).count();
    return left;
}

bool BudgetTracker::out_of_time_or_steps() const {
    return steps_ > budget_.steps || left().seconds <= 0;
}

Shortage BudgetTracker::shortage() const {
    if (left().seconds <= 0) return Shortage::time;
    return steps_ > budget_.steps ? Shortage::steps : Shortage::memory;
}

bool BudgetTracker::out_of_memory(std::size_t counted) {
    if (counted > budget_.bytes) return true;
    if (!states_own_memory_ || Clock::now() < next_sample_) return false;
    next_sample_ = Clock::now() + sample_interval;
    const auto resident = resident_bytes();
    if (resident_at_start_ == 0) resident_at_start_ = resident;
    return resident > resident_at_start_ && resident - resident_at_start_ > budget_.bytes;
}

}  // namespace confree::check::detail
