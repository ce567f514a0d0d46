// Which steps commute, and which pairs of steps in a run could have come the other way round.
#pragma once

#include <confree/check/cases/execution.hpp>
#include <confree/check/simulator/accesses.hpp>

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

namespace confree::check::detail {

/// For steps of different processes. With `call_order`, a return and an invocation depend on each
/// other, so that equivalent runs have the same real-time order.
inline bool dependent(const Step& a, const Step& b, bool call_order) {
    if (call_order && ((a.returns && b.invokes) || (a.invokes && b.returns))) return true;
    if (a.access.object != b.access.object || a.access.object == 0) return false;
    const Action action = a.access.action;
    return action != b.access.action || action == Action::store || action == Action::update;
}

/// The same for steps of two runs, in which an atomic that is older than both may have two numbers.
inline bool may_depend(Step a, const Step& b, bool call_order) {
    const auto old = [](const Step& step) { return step.access.object / inherited == 1; };
    if (old(a) && old(b)) a.access.object = b.access.object;
    return dependent(a, b, call_order);
}

/// The happens-before order of a run, as a vector clock per step.
class Causality {
public:
    Causality(std::size_t processes, bool call_order)
        : processes_(processes), call_order_(call_order) {}

    /// Clocks the last of `steps`. For each step i in a race with it, calls `reverse(i, initials)`:
    /// one of `initials` must go first at i for the race to come out the other way.
    template <class Reverse>
    void add(std::span<const Step> steps, const Reverse& reverse) {
        const std::size_t now = steps.size() - 1;
        const Step& step = steps.back();
        clocks_.resize(steps.size() * processes_);
        std::fill_n(clock(now), processes_, 0);
        std::size_t own = now;
        while (own > 0 && steps[own - 1].process != step.process) --own;
        if (own > 0) join(now, own - 1);
        if (step.access.action == Action::follow) join(now, step.value);
        races_.clear();
        for (std::size_t i = now; i-- > 0;) {
            if (clock(now)[steps[i].process] > i || !dependent(steps[i], step, call_order_))
                continue;
            races_.push_back(i);
            join(now, i);
        }
        clock(now)[step.process] = static_cast<std::uint32_t>(now + 1);
        for (const std::size_t i : races_) reverse(i, initials(steps, i));
    }

private:
    /// Per process: its last step that happens before this one, counted from 1.
    std::uint32_t* clock(std::size_t step) { return &clocks_[step * processes_]; }

    void join(std::size_t into, std::size_t from) {
        for (std::size_t p = 0; p < processes_; ++p) {
            clock(into)[p] = std::max(clock(into)[p], clock(from)[p]);
        }
    }

    /// The processes whose first step after `race` waits for no other step after it, nor for the
    /// racing step itself. The last step is excused from that.
    ProcessSet initials(std::span<const Step> steps, std::size_t race) {
        ProcessSet seen = only(steps[race].process);
        ProcessSet found = 0;
        for (std::size_t k = race + 1; k < steps.size(); ++k) {
            const std::size_t p = steps[k].process;
            if (has(seen, p)) continue;
            seen |= only(p);
            const std::size_t settled = k + 1 == steps.size() ? race + 1 : race;
            bool waits = false;
            for (std::size_t q = 0; q < processes_; ++q) waits |= q != p && clock(k)[q] > settled;
            if (!waits) found |= only(p);
        }
        return found;
    }

    std::size_t processes_;
    bool call_order_;
    std::vector<std::uint32_t> clocks_;
    std::vector<std::size_t> races_;
};

}  // namespace confree::check::detail
