#include "stack_nesting.hpp"

#include <algorithm>
#include <numeric>
#include <set>
#include <tuple>

#include "min_tree.hpp"

namespace confree::check::detail {
namespace {

using Pair = Pairing::Pair;

MinTree cores_at_each_time(const Pairing& pairing) {
    std::vector<MinTree::Number> cores(pairing.end + 1);
    for (const auto& pair : pairing.pairs) {
        if (!pair.has_core()) continue;
        ++cores[pair.push.last + 1];
        --cores[pair.pop.first];
    }
    std::partial_sum(cores.begin(), cores.end(), cores.begin());
    return MinTree(cores);
}

/// The push and pop intervals, of pairs with cores, in which no time outside all cores has been
/// found yet. The tree holds each interval's `last` negated, so that its search for small entries
/// finds the intervals that end late enough.
class CoveredIntervals {
public:
    explicit CoveredIntervals(const std::vector<Pair>& pairs)
        : entries_(sorted_entries(pairs)), tree_(negated_lasts()) {}

    /// Removes the intervals that hold this time, and returns the index of the pair of each.
    const std::vector<std::size_t>& take_at(std::uint32_t time) {
        const auto begun = std::ranges::upper_bound(entries_, time, {}, &Entry::first);
        taken_.clear();
        tree_.take(begun - entries_.begin(), -static_cast<MinTree::Number>(time), taken_);
        for (auto& entry : taken_) entry = entries_[entry].pair;
        return taken_;
    }

private:
    struct Entry {
        std::uint32_t first;
        std::uint32_t last;
        std::uint32_t pair;
    };

    static std::vector<Entry> sorted_entries(const std::vector<Pair>& pairs) {
        std::vector<Entry> entries;
        for (std::uint32_t pair = 0; pair < pairs.size(); ++pair) {
            if (!pairs[pair].has_core()) continue;
            for (const auto& interval : {pairs[pair].push, pairs[pair].pop})
                entries.push_back({interval.first, interval.last, pair});
        }
        std::sort(entries.begin(), entries.end(),
                  [](const Entry& a, const Entry& b) { return a.first < b.first; });
        return entries;
    }

    [[nodiscard]] std::vector<MinTree::Number> negated_lasts() const {
        std::vector<MinTree::Number> lasts;
        lasts.reserve(entries_.size());
        for (const auto& entry : entries_)
            lasts.push_back(-static_cast<MinTree::Number>(entry.last));
        return lasts;
    }

    std::vector<Entry> entries_;
    MinTree tree_;
    std::vector<std::size_t> taken_;
};

/// Collects the time at which each call takes effect, and sorts the calls by it. At one time, the
/// pops of nested pairs come first, from the inside out, and their pushes last, from the outside
/// in.
class OrderBuilder {
public:
    explicit OrderBuilder(std::uint32_t end) : end_(end) {}

    /// Adds a pop that finds nothing, or a call of a pair whose pop follows its push at once.
    void add_between(std::uint32_t time, const CallInterval& interval) {
        add(time, Phase::between, 1, interval);
    }

    /// The pair must be nested in, or disjoint from, each pair that was added before it.
    void add_nested(std::uint32_t pushed, std::uint32_t popped, const Pair& pair) {
        add(pushed, Phase::pushes, 1, pair.push);
        add(popped, Phase::pops, -1, pair.pop);
    }

    std::vector<std::size_t> order() && {
        std::sort(timed_calls_.begin(), timed_calls_.end());
        std::vector<std::size_t> calls;
        calls.reserve(timed_calls_.size());
        for (const auto& [time, phase, rank, call] : timed_calls_) calls.push_back(call);
        return calls;
    }

private:
    enum class Phase { pops, between, pushes };

    // A call that would take effect after all events is pending, and can be left out.
    void add(std::uint32_t time, Phase phase, int direction, const CallInterval& interval) {
        if (time == end_ || interval.call == CallInterval::no_call) return;
        timed_calls_.emplace_back(time, phase, direction * static_cast<int>(timed_calls_.size()),
                                  interval.call);
    }

    std::uint32_t end_;
    std::vector<std::tuple<std::uint32_t, Phase, int, std::uint32_t>> timed_calls_;
};

}  // namespace

std::optional<std::vector<std::size_t>> nested_order(const Pairing& pairing) {
    const auto& pairs = pairing.pairs;
    MinTree cores = cores_at_each_time(pairing);
    CoveredIntervals covered(pairs);
    std::set<std::uint32_t> free_times;  // The times that lie in none of the remaining cores.
    std::vector<std::uint8_t> free_intervals(pairs.size());
    std::vector<std::size_t> can_be_bottom;
    std::vector<std::size_t> times;
    const auto uncover = [&] {
        times.clear();
        cores.take(pairing.end + 1, 0, times);
        for (const auto index : times) {
            const auto time = static_cast<std::uint32_t>(index);
            free_times.insert(time);
            for (const auto pair : covered.take_at(time)) {
                if (++free_intervals[pair] == 2) can_be_bottom.push_back(pair);
            }
        }
    };

    uncover();
    OrderBuilder builder(pairing.end);
    for (const auto& pop : pairing.empty_pops) {
        const auto time = *free_times.lower_bound(pop.first);
        if (time > pop.last) return std::nullopt;
        builder.add_between(time, pop);
    }
    std::size_t left = 0;
    for (const auto& pair : pairs) {
        left += pair.has_core() ? 1 : 0;
        if (pair.has_core()) continue;
        for (const auto& interval : {pair.push, pair.pop})
            builder.add_between(std::max(pair.push.first, pair.pop.first), interval);
    }
    for (; !can_be_bottom.empty(); --left) {
        const auto& pair = pairs[can_be_bottom.back()];
        can_be_bottom.pop_back();
        // The push and the pop get the nearest free times on either side of the pair's core. No
        // free time lies between those two, so this pair crosses none that was placed before it.
        const auto after = free_times.lower_bound(pair.pop.first);
        builder.add_nested(*std::prev(after), *after, pair);
        cores.add(pair.push.last + 1, pair.pop.first, -1);
        uncover();
    }
    if (left > 0) return std::nullopt;
    return std::move(builder).order();
}

}  // namespace confree::check::detail
