// Which of two concurrent pushes came first shows only when they are popped, so a search over plain
// queues is exponential in the length of the queue. Here the queue is a bag instead. A pop may take
// any item unless the push of another returned before its own was invoked. The pops then fix the
// order of the pushes, and there is always room in their intervals for that order.
#include "queue_search.hpp"

#include <algorithm>

#include "budget_tracker.hpp"
#include "queue_order.hpp"

namespace confree::check::detail {
namespace {

/// Items are numbered in the order in which their pushes return.
using Item = std::uint32_t;

/// The most items that a pending pop looks at when it guesses which one it took.
constexpr Item max_items_considered = 64;

/// The pushes of a history. Each makes one item, even if several push the same value.
struct Items {
    explicit Items(const History<NumberedQueue>& history) {
        for (std::size_t index = 0; index < history.size(); ++index) {
            const auto& call = history[index];
            if (!call.op.pushed) continue;
            all.push_back(
                {call.invoked, call.result ? call.returned : never, *call.op.pushed, index});
        }
        std::stable_sort(all.begin(), all.end(),
                         [](const Push& a, const Push& b) { return a.returned < b.returned; });
        for (Item item = 0; item < all.size(); ++item) of_value[all[item].value].push_back(item);
        for (const auto& call : history) {
            if (!call.op.pushed && call.result && *call.result) ++pops_of_value[**call.result];
        }
    }

    /// Whether the item's value is pushed more often than pops return it.
    [[nodiscard]] bool is_surplus(Item item) const {
        const auto pops = pops_of_value.find(all[item].value);
        return pops == pops_of_value.end() || pops->second < of_value.at(pops->first).size();
    }

    struct Push {
        std::uint64_t invoked;
        std::uint64_t returned;
        std::size_t value;
        std::size_t call;
    };
    std::vector<Push> all;
    std::unordered_map<std::size_t, std::vector<Item>> of_value;
    std::unordered_map<std::size_t, std::size_t> pops_of_value;
};

/// Items are pushed and popped nearly in the order of their numbers. So a set of them is stored as
/// all items below `prefix`, and a short sorted list of others.
struct ItemSet {
    [[nodiscard]] bool contains(Item item) const {
        return item < prefix || std::binary_search(others.begin(), others.end(), item);
    }
    [[nodiscard]] std::size_t size() const { return prefix + others.size(); }
    [[nodiscard]] Item end() const { return others.empty() ? prefix : others.back() + 1; }

    void insert(Item item) {
        if (item != prefix) {
            others.insert(std::lower_bound(others.begin(), others.end(), item), item);
            return;
        }
        auto joined = others.begin();
        for (++prefix; joined != others.end() && *joined == prefix; ++joined) ++prefix;
        others.erase(others.begin(), joined);
    }

    bool operator==(const ItemSet&) const = default;

    Item prefix = 0;
    std::vector<Item> others;
};

/// A queue that does not yet know the order of its items. The general search runs on this object.
///
/// Invariants:
/// - The state is only the set of items pushed and the set of items popped. All orders of the same
///   pushes therefore lead to one state.
/// - `popped.prefix` is the item whose push returned first, among those not yet popped. An item can
///   be taken only if its push was invoked by the time of that return.
///
/// Example: `push a` and `push b` overlap. A queue would be [a b] or [b a] after them, and the
/// search would have to try both. The bag is {a, b} in both cases, and allows `pop → a` as well as
/// `pop → b`.
struct Bag {
    enum class Kind { push, pop_value, pop_nothing, pop_unknown, impossible };
    struct Op {
        Kind kind;
        std::size_t operand = 0;  ///< The item pushed, or the value popped.
        bool operator==(const Op&) const = default;
    };
    /// Whether the call can give its recorded result.
    using Result = bool;

    static Effect effect(const Op& op, const std::optional<Result>& /*result*/) {
        if (op.kind == Kind::push) return Effect::supplies;
        return op.kind == Kind::pop_nothing ? Effect::reads : Effect::any;
    }

    Result apply(const Op& op) {
        if (op.kind == Kind::pop_nothing) return pushed.size() == popped.size();
        if (op.kind == Kind::push) {
            pushed.insert(static_cast<Item>(op.operand));
            return true;
        }
        const auto item = taken_by(op);
        if (item) popped.insert(*item);
        return item.has_value();
    }

    // Among equal values, taking the one whose push returned first blocks the fewest later pops.
    // For a pop with an unknown result the choice is only a guess.
    [[nodiscard]] std::optional<Item> taken_by(const Op& op) const {
        if (op.kind == Kind::pop_unknown) {
            const Item end = std::min(pushed.prefix, popped.prefix + max_items_considered);
            for (Item item = popped.prefix; item < end; ++item) {
                if (can_take(item) && items->is_surplus(item)) return item;
            }
        }
        const auto found = items->of_value.find(op.operand);
        if (op.kind != Kind::pop_value || found == items->of_value.end()) return std::nullopt;
        const auto& equal = found->second;
        for (auto at = std::lower_bound(equal.begin(), equal.end(), popped.prefix);
             at != equal.end() && *at < pushed.end(); ++at) {
            if (can_take(*at)) return *at;
        }
        return std::nullopt;
    }

    [[nodiscard]] bool can_take(Item item) const {
        return items->all[item].invoked <= items->all[popped.prefix].returned &&
               pushed.contains(item) && !popped.contains(item);
    }

    bool operator==(const Bag&) const = default;

    const Items* items;
    ItemSet pushed;
    ItemSet popped;
};

History<Bag> as_bag(const History<NumberedQueue>& history, const Items& items) {
    History<Bag> calls;
    calls.reserve(history.size());
    for (const auto& call : history) {
        Bag::Op op{Bag::Kind::pop_unknown};
        if (call.result)
            op = {*call.result ? Bag::Kind::pop_value : Bag::Kind::pop_nothing,
                  call.result->value_or(0)};
        calls.push_back(
            {0, op, call.result ? std::optional(true) : std::nullopt, call.invoked, call.returned});
    }
    for (Item item = 0; item < items.all.size(); ++item) {
        auto& op = calls[items.all[item].call].op;
        op = {op.kind == Bag::Kind::pop_value ? Bag::Kind::impossible : Bag::Kind::push, item};
    }
    return calls;
}

QueueOrder in_queue_order(const History<Bag>& calls, const Items& items,
                          const std::vector<std::size_t>& order) {
    Bag bag{&items};
    QueueOrder queue;
    for (const auto call : order) {
        const auto& op = calls[call].op;
        if (op.kind != Bag::Kind::push) {
            if (const auto item = bag.taken_by(op)) queue.pushes.push_back(items.all[*item].call);
            queue.pops.push_back({call, queue.pushes.size()});
        }
        bag.apply(op);
    }
    for (Item item = 0; item < items.all.size(); ++item) {
        if (bag.pushed.contains(item) && !bag.popped.contains(item))
            queue.pushes.push_back(items.all[item].call);
    }
    return queue;
}

CheckResult search_bag(const History<NumberedQueue>& history, const CheckBudget& budget) {
    const BudgetTracker tracker(budget, false);
    const Items items(history);
    const auto calls = as_bag(history, items);
    CheckResult found;
    {
        const Bag empty{&items};
        TypedHistory<Bag> erased(empty, calls);
        found = search_by_key(erased, budget);
    }
    const auto is_guess = [&](const Call<Bag>& call) {
        return call.op.kind == Bag::Kind::pop_unknown &&
               call.invoked <= calls[*found.stuck].returned;
    };
    if (!found.stuck || std::none_of(calls.begin(), calls.end(), is_guess)) {
        found.order = in_queue_order(calls, items, found.order).merged(history);
        return found;
    }
    // A pending pop may have been given the wrong item, so this violation is not certain. The
    // search over plain queues decides.
    const NumberedQueue empty;
    TypedHistory<NumberedQueue> erased(empty, history);
    return search_by_key(erased, tracker.left());
}

}  // namespace

CheckResult search_queue(const History<NumberedQueue>& history, const CheckBudget& budget) {
    const NumberedQueue empty;
    const auto events = events_of(TypedHistory<NumberedQueue>(empty, history));
    const auto search = [&](const CheckBudget& given) { return search_bag(history, given); };
    if (auto refuted = refute_by_counting(history, events))
        return with_prefix(std::move(*refuted), history.size(), budget, search);

    std::vector<bool> pushed(history.size());
    bool distinct = true;
    bool all_answered = true;
    for (const auto& call : history) {
        all_answered = all_answered && (call.op.pushed || call.result);
        if (!call.op.pushed) continue;
        distinct = distinct && !pushed[*call.op.pushed];
        pushed[*call.op.pushed] = true;
    }
    CheckResult found = sweep_distinct_values(history, events);
    if (found.verdict == Verdict::ok) return distinct ? found : search(budget);
    // With a pending pop the sweep's prefix may not be the longest: that pop could lengthen it by
    // taking a value that a later pop returns.
    found.is_furthest = distinct && all_answered;
    if (found.is_furthest) return found;
    if (!distinct) found.order.clear();
    return with_prefix(std::move(found), history.size(), budget, search);
}

}  // namespace confree::check::detail
