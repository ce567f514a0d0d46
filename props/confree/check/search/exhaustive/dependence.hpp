// Which steps commute, and which pairs of steps in a run could have come the other way round.
#pragma once

#include <confree/check/cases/execution.hpp>
#include <confree/check/simulator/memory/vector_clocks.hpp>

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

namespace confree::check::detail {

/// Whether the order of two steps of different processes matters. With `call_order`, a return and
/// an invocation depend on each other, so that equivalent runs have the same real-time order.
inline bool dependent(const Step& a, const Step& b, bool call_order) {
    if (call_order && ((a.returns && b.invokes) || (a.invokes && b.returns))) return true;
    if (a.access.object == 0 || b.access.object == 0) return false;
    if (a.access.object == any_object || b.access.object == any_object) return true;
    if (a.access.object != b.access.object) return false;
    const Action action = a.access.action;
    return action != b.access.action || action == Action::store || action == Action::update;
}

/// As `dependent`, for steps of two runs, in which an atomic that is older than both may have two
/// numbers.
inline bool may_depend(Step a, const Step& b, bool call_order) {
    const auto old = [](const Step& step) { return step.access.object / inherited == 1; };
    if (old(a) && old(b)) a.access.object = b.access.object;
    return dependent(a, b, call_order);
}

/// The order that the dependent steps of a run have in every equivalent run, as a vector clock per
/// step.
///
/// Two steps race if they are dependent, of different processes, and ordered through no third step.
/// Only reversing a race can give a run that is not equivalent. The clocks of a run's first steps
/// stay valid when the search backtracks, so each run pays only for its new steps.
///
/// For example, p1 stores x, p2 loads x and stores y, and p3 loads y and loads x. p3's load of x
/// depends on p1's store, but is ordered after it through y, so those two do not race.
class Causality {
public:
    Causality(std::size_t processes, bool call_order)
        : processes_(processes), call_order_(call_order), latest_(processes) {
        clocks_.reset(processes);
    }

    /// Clocks the last of `steps`. For each step i in a race with it, calls `reverse(i, initials)`:
    /// one of `initials` must go first at i for the race to come out the other way.
    template <class Reverse>
    void add(std::span<const Step> steps, const Reverse& reverse) {
        const std::size_t now = steps.size() - 1;
        const Step& step = steps.back();
        clocks_.resize(clock_id(now));
        while (links_.size() > now) forget_last();
        const std::uint32_t previous = latest_[step.process].step;
        clocks_.add(previous == none ? VectorClocks::zero : clock_id(previous));
        if (step.access.action == Action::follow) join(now, step.value);
        link(steps);
        races_.clear();
        for (const std::size_t i : candidates_) {
            if (clock(now)[steps[i].process] > i || !dependent(steps[i], step, call_order_))
                continue;
            races_.push_back(i);
            join(now, i);
        }
        clock(now)[step.process] = static_cast<std::uint32_t>(now + 1);
        for (const std::size_t i : races_) reverse(i, initials(steps, i));
    }

private:
    static constexpr std::uint32_t none = UINT32_MAX;

    /// Of one process.
    struct Latest {
        std::uint32_t step = none;
        std::uint32_t invocation = none;
        std::uint32_t response = none;
    };
    /// Of one step.
    struct Links {
        std::uint32_t* last_on_object = nullptr;  ///< Null if it has no object.
        std::uint32_t previous = none;            ///< The step before it on its object.
        std::uint32_t previous_unlike =
            none;  ///< The last one before it there with another action.
        std::uint8_t process = 0;
        Latest before;
    };

    /// A lookup in the hash table costs a division, so recent ones are cached.
    std::uint32_t& last_on(std::uint32_t object) {
        auto& [known, last] = recent_objects_[(object ^ object >> 26) % recent_objects_.size()];
        if (std::exchange(known, object) != object)
            last = &last_on_.try_emplace(object, none).first->second;
        return *last;
    }

    void forget_last() {
        const Links& last = links_.back();
        if (last.last_on_object != nullptr) *last.last_on_object = last.previous;
        latest_[last.process] = last.before;
        links_.pop_back();
    }

    /// Links the last step to earlier ones, and lists those that it could race with, the latest
    /// first. All that comes before a store to its object happens before that store.
    void link(std::span<const Step> steps) {
        const auto now = static_cast<std::uint32_t>(steps.size() - 1);
        const Step& step = steps.back();
        const auto changes = [](const Step& s) {
            return s.access.action == Action::store || s.access.action == Action::update;
        };
        Links& links = links_.emplace_back();
        links.process = step.process;
        links.before = latest_[step.process];
        candidates_.clear();
        if (step.access.object != 0) {
            links.last_on_object = &last_on(step.access.object);
            const std::uint32_t last = links.previous = std::exchange(*links.last_on_object, now);
            const bool alike = last != none && steps[last].access.action == step.access.action;
            links.previous_unlike = alike ? links_[last].previous_unlike : last;
            for (auto at = changes(step) ? last : links.previous_unlike; at != none;
                 at = links_[at].previous) {
                candidates_.push_back(at);
                if (changes(steps[at])) break;
            }
        }
        if (step.access.object == any_object) {
            for (auto at = now; at-- > 0 && at != links.previous;) candidates_.push_back(at);
            std::ranges::sort(candidates_, std::greater());
        } else if (step.access.object != 0 && last_on_any_ != none) {
            candidates_.push_back(last_on_any_);
            std::ranges::sort(candidates_, std::greater());
        }
        if (call_order_ && (step.invokes || step.returns)) {
            for (const Latest& other : latest_) {
                if (step.invokes && other.response != none) candidates_.push_back(other.response);
                if (step.returns && other.invocation != none)
                    candidates_.push_back(other.invocation);
            }
            std::ranges::sort(candidates_, std::greater());
        }
        Latest& own = latest_[step.process];
        own = {now, step.invokes ? now : own.invocation, step.returns ? now : own.response};
    }

    static VectorClocks::Id clock_id(std::size_t step) {
        return static_cast<VectorClocks::Id>(step + 1);
    }
    /// Per process: its last step that is ordered before this one, counted from 1.
    std::uint32_t* clock(std::size_t step) { return clocks_[clock_id(step)]; }
    void join(std::size_t into, std::size_t from) { clocks_.join(clock_id(into), clock_id(from)); }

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
    VectorClocks clocks_;
    std::vector<Latest> latest_;
    std::vector<Links> links_;
    std::unordered_map<std::uint32_t, std::uint32_t> last_on_;  // By object.
    const std::uint32_t& last_on_any_ = last_on_.try_emplace(any_object, none).first->second;
    std::array<std::pair<std::uint32_t, std::uint32_t*>, 64> recent_objects_{};
    std::vector<std::size_t> candidates_;
    std::vector<std::size_t> races_;
};

}  // namespace confree::check::detail
