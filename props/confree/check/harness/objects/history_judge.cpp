#include "history_judge.hpp"

#include <fmt/format.h>
#include <confree/check/cases/case.hpp>
#include <confree/check/simulator/containment/guarded.hpp>

#include <algorithm>
#include <array>
#include <map>

#include "linearizable.hpp"

template <>
struct std::hash<confree::check::detail::TotalMachine> {
    std::size_t operator()(const confree::check::detail::TotalMachine& total) const {
        return total.machine.hash();
    }
};

namespace confree::check::detail {
namespace {

// The start of what `describe_exception` returns. No other result is a JSON object.
constexpr std::string_view threw = "{\"threw\": ";

std::string show(const Call<TotalMachine>& call) {
    const bool silent = !call.result || *call.result == "null";
    return fmt::format("p{}'s {}{}", call.process + 1, call.op.name(),
                       silent ? "" : " → " + *call.result);
}

}  // namespace

TotalMachine::Result TotalMachine::apply(const Op& op) {
    still_going();
    return result_of([&] { return machine.apply(op); });
}

HistoryJudge::HistoryJudge(const Case& input, const Model& model, std::span<const Failure> may_fail)
    : case_(input), model_(model), may_fail_(may_fail), initial_{model.initial} {}

void HistoryJudge::judge(Execution& execution, std::span<const ProcessId> order) {
    history_.clear();
    precedence_ = execution.precedence ? &*execution.precedence : nullptr;
    for (const CallRecord& call : execution.calls) {
        const auto op = model_.op(case_.programs[call.process][call.index]);
        const bool known = !call.pending() && call.result != unknown_outcome;
        history_.push_back({call.process, op, {}, call.first, known ? call.last : never});
        if (known) history_.back().result = call.result;
    }
    if (!may_fail_.empty()) drop_failed_tries(execution);
    guarded("The model", execution, [&] {
        if (!order.empty() && explains(order)) return;
        Linearization found = search();
        if (found.verdict != Verdict::ok && report_unexpected_throws(execution.violations))
            found = search();
        if (!report_verdict(found, history_, show, execution.violations)) {
            execution.give_up(undecided_history);
        }
    });
}

// Drops the failed try-operations that overlap another call, or all of them if the run made a weak
// memory choice. Any other failure is judged like an ordinary call, since otherwise an operation
// that always fails would pass.
void HistoryJudge::drop_failed_tries(const Execution& execution) {
    History<TotalMachine> kept;
    kept_precedence_ = {precedence_ != nullptr ? precedence_->processes : 0};
    // Entry [p][n] is how many of the first n calls of process p are kept.
    std::vector kept_of_first(case_.programs.size(), std::vector<std::uint32_t>{0});
    std::uint64_t busy_until = 0;  // Calls are in order of invocation.
    for (std::size_t at = 0; at < history_.size(); ++at) {
        const auto& call = history_[at];
        const bool overlaps =
            (at > 0 && busy_until > call.invoked) ||
            (at + 1 < history_.size() && history_[at + 1].invoked < call.returned);
        busy_until = std::max(busy_until, call.returned);
        const bool dropped =
            call.result && (overlaps || execution.weak) &&
            std::ranges::count(may_fail_, Failure(call.op.name(), *call.result)) != 0;
        auto& own = kept_of_first[call.process];
        own.push_back(own.back() + (dropped ? 0 : 1));
        if (dropped) continue;
        kept.push_back(call);
        for (std::size_t p = 0; p < kept_precedence_.processes; ++p)
            kept_precedence_.counts.push_back(kept_of_first[p][precedence_->of(at)[p]]);
    }
    history_.swap(kept);
    if (precedence_ != nullptr) precedence_ = &kept_precedence_;
}

/// Whether `order` is a linearization: it has every call that returned, respects which calls
/// precede which, and gives each result. Each of its entries stands for the next call of that
/// process.
bool HistoryJudge::explains(std::span<const ProcessId> order) const {
    std::array<std::size_t, limits::processes> next{};
    // Per process: how many of its calls are placed, and how many precede some placed call.
    std::array<std::uint32_t, limits::processes> placed{};
    std::array<std::uint32_t, limits::processes> preceding{};
    TotalMachine state = initial_;
    std::uint64_t latest_start = 0;
    std::size_t returned = 0;
    for (const ProcessId process : order) {
        if (process >= next.size()) return false;
        std::size_t& at = next[process];
        while (at < history_.size() && history_[at].process != process) ++at;
        if (at == history_.size()) return false;
        const auto& call = history_[at++];
        const std::string result = state.apply(call.op);
        const bool late = precedence_ != nullptr ? placed[process]++ < preceding[process]
                                                 : call.returned < latest_start;
        if (call.result && (late || *call.result != result)) return false;
        for (std::size_t p = 0; precedence_ != nullptr && p < precedence_->processes; ++p) {
            preceding[p] = std::max(preceding[p], precedence_->of(at - 1)[p]);
        }
        latest_start = std::max(latest_start, call.invoked);
        returned += call.result ? 1 : 0;
    }
    return std::ranges::count_if(history_, [](const auto& call) {
               return call.result.has_value();
           }) == static_cast<std::ptrdiff_t>(returned);
}

Linearization HistoryJudge::search() const {
    const CheckBudget budget{.steps = (case_.hurried ? 20'000 : 2'000'000) + 100 * history_.size()};
    Linearization found = search_in_real_time_order(budget);
    // An order that respects real time also respects happens-before, and the search for one is
    // faster. So the causal search runs only if that search has found none.
    if (precedence_ == nullptr || found.verdict == Verdict::ok) return found;
    return linearize_causally(initial_, history_, *precedence_, budget);
}

Linearization HistoryJudge::search_in_real_time_order(const CheckBudget& budget) const {
    if (!model_.linearize) return linearize(initial_, history_, budget);
    History<Machine> calls;
    calls.reserve(history_.size());
    for (const auto& call : history_) {
        calls.push_back({call.process, call.op, call.result, call.invoked, call.returned});
    }
    const Unwatched checker;
    return model_.linearize(calls, budget);
}

/// Whether the model ever gives the call's result. It samples the states that random sequences of
/// the history's own operations reach, so it may miss a rare one.
bool HistoryJudge::model_can_give(const Call<TotalMachine>& call) const {
    constexpr int walks = 16;
    const std::size_t length = std::min<std::size_t>(2 * history_.size() + 8, 256);
    Random random(0);
    for (int walk = 0; walk < walks; ++walk) {
        TotalMachine state = initial_;
        const Machine::Op favourite = random.pick(history_).op;
        for (std::size_t i = 0; i < length; ++i) {
            if (TotalMachine(state).apply(call.op) == *call.result) return true;
            state.apply(walk % 2 == 0 ? favourite : random.pick(history_).op);
        }
    }
    return false;
}

/// An exception that the model also throws is an ordinary result, though perhaps at the wrong time.
/// Any other is reported as `exception`, and its call then counts as pending. Returns whether any
/// was reported.
bool HistoryJudge::report_unexpected_throws(Violations& violations) {
    std::map<std::pair<Letter, std::string>, bool> expected;
    bool reported = false;
    for (auto& call : history_) {
        if (!call.result || !call.result->starts_with(threw)) continue;
        const auto [known, fresh] = expected.try_emplace({call.op.letter, *call.result});
        if (fresh) known->second = model_can_give(call);
        if (known->second) continue;
        const std::string& text = *call.result;
        report(
            violations,
            {"exception",
             fmt::format("p{} threw {} from {}, which the model does not.", call.process + 1,
                         text.substr(threw.size(), text.size() - threw.size() - 1), call.op.name()),
             {call.returned}});
        call.result.reset();
        call.returned = never;
        reported = true;
    }
    return reported;
}

}  // namespace confree::check::detail
