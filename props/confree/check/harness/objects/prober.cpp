#include "prober.hpp"

#include <fmt/format.h>
#include <confree/check/simulator/containment/guarded.hpp>

#include <utility>

namespace confree::check::detail {
namespace {

Word followed_by(Word first, const Word& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
}

}  // namespace

std::string Prober::apply(Machine& state, Letter op) const {
    still_going();
    return check::result_of([&] { return state.apply(model_.op(op)); });
}

std::uint64_t Prober::behaviour(const Machine& state, int depth) const {
    std::uint64_t hash = 0;
    for (Letter op = 0; depth > 0 && op < letters(); ++op) {
        Machine next = state;
        hash = mix(hash, std::hash<std::string>()(apply(next, op)));
        hash = mix(hash, behaviour(next, depth - 1));
    }
    return hash;
}

std::uint64_t Prober::results(const Machine& state, const Word& trial) const {
    Machine later = state;
    std::uint64_t hash = 0;
    for (const Letter op : trial) {
        trial_.push_back(op);
        hash = mix(hash, std::hash<std::string>()(apply(later, op)));
    }
    trial_.clear();
    return hash;
}

std::size_t Prober::cost_of_comparing() const {
    return model_.comparable ? 0 : look_ahead() == 1 ? letters() : letters() * letters();
}

std::optional<Prober::Difference> Prober::compare(const Machine& x, const Machine& y,
                                                  Trials trials) const {
    // A nondeterministic call can differ on equal states, and `check_one` reports it separately. So
    // a difference counts only if the calls give the same results twice on one state.
    if (model_.comparable) {
        if (x != y) return Difference();
    } else if (const auto once = behaviour(x, look_ahead());
               once != behaviour(y, look_ahead()) && once == behaviour(x, look_ahead())) {
        return Difference();
    }
    for (const Word& trial : trials) {
        Machine one = x;
        Machine other = y;
        for (const Letter op : trial) {
            trial_.push_back(op);
            const std::string first = apply(one, op);
            const std::string second = apply(other, op);
            if (first == second) continue;
            const Word calls = std::exchange(trial_, {});
            if (const auto once = results(x, calls); once != results(x, calls)) break;
            const Word before(calls.begin(), calls.end() - 1);
            return Difference{
                calls, fmt::format(": {}{} then returns {} in one and {} in the other{}",
                                   before.empty() ? "" : "after " + alphabet_.show(before) + ", ",
                                   alphabet_.name(op), first, second,
                                   model_.comparable ? ", although == calls them equal" : "")};
        }
        trial_.clear();
    }
    return std::nullopt;
}

std::string Prober::where(const Word& history) const {
    return history.empty() ? "In the initial state" : "After " + alphabet_.show(history);
}

std::optional<Prober::Result> Prober::check_one(const Machine& state, const Word& history, Letter a,
                                                Trials trials) const {
    const auto finding = [&](const char* property, const std::string& claim,
                             const Difference& difference) {
        return Result{{property, fmt::format("{}, {} {}{}.", where(history), alphabet_.name(a),
                                             claim, difference.detail)},
                      followed_by({a}, difference.calls.empty() ? Word{a} : difference.calls)};
    };
    Machine once = state;
    Machine again = state;
    const std::string result = apply(once, a);
    const std::string unstable = "is not deterministic: on two copies it ";
    if (const std::string repeated = apply(again, a); repeated != result) {
        return finding("determinism",
                       fmt::format("{}returned {} and {}", unstable, result, repeated), {});
    }
    if (const auto difference = compare(once, again, trials))
        return finding("determinism", unstable + "left different states", *difference);
    if (!alphabet_.reads_only(a)) return std::nullopt;
    if (const auto change = compare(once, state, trials))
        return finding("reads-only", "is declared to read only, but it changes the state", *change);
    return std::nullopt;
}

std::optional<Prober::Result> Prober::check_symmetry(Letter a, Letter b) const {
    if (!alphabet_.conflicts(a, b) || alphabet_.conflicts(b, a)) return std::nullopt;
    return Result{
        {"symmetry", fmt::format("conflicts({0}, {1}) is true, but conflicts({1}, {0}) is false.",
                                 alphabet_.name(a), alphabet_.name(b))},
        {a, b}};
}

std::optional<Prober::Result> Prober::try_both_orders(const Machine& state, const Word& history,
                                                      Letter a, Letter b, Trials trials) const {
    Machine forward = state;
    Machine backward = state;
    const auto a_first = apply(forward, a);
    const auto b_second = apply(forward, b);
    const auto b_first = apply(backward, b);
    const auto a_second = apply(backward, a);
    const bool same_results = a_first == a_second && b_first == b_second;
    const auto states = same_results ? compare(forward, backward, trials) : Difference();
    if (!states) return std::nullopt;
    if (alphabet_.conflicts(a, b) && alphabet_.conflicts(b, a)) return Result();
    const auto by_order = [&](Letter op, const std::string& first, const std::string& second) {
        return fmt::format("{} returns {} when it goes first and {} when it goes second",
                           alphabet_.name(op), first, second);
    };
    const std::string difference = same_results
                                       ? "their two orders end in different states" + states->detail
                                   : a_first != a_second ? by_order(a, a_first, a_second)
                                                         : by_order(b, b_first, b_second);
    return Result{{"commutativity",
                   fmt::format("{}, {} and {} are declared to commute, but {}.", where(history),
                               alphabet_.name(a), alphabet_.name(b), difference)},
                  followed_by({a, b}, states->calls)};
}

}  // namespace confree::check::detail
