#include <confree/check/execution.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace confree::check {
namespace {

std::string summary(const std::vector<Step>& steps, std::size_t at) {
    static constexpr std::array actions{"a load", "a store",      "an update", "a write",
                                        "a scan", "a local step", "a flush",   "a crash"};
    if (at == steps.size()) return "nothing";
    const Step& step = steps[at];
    const bool bare = step.access.object != 0 && step.access.object >> 31 == 0;
    return fmt::format("{} by p{}{}{}", actions[static_cast<std::size_t>(step.access.action)],
                       step.process + 1,
                       bare ? fmt::format(" (x{}, value {})", step.access.object, step.value) : "",
                       step.returns ? " that ends its call" : "");
}

Violation parted(std::uint64_t step, const std::string& first, const std::string& second) {
    return {"determinism",
            fmt::format("The code under test is not deterministic: two runs of one schedule part "
                        "at step {}, with {} in one and {} in the other.",
                        step + 1, first, second),
            {step}};
}

}  // namespace

Move Step::move() const {
    if (access.action == Action::crash) return {process, Move::Kind::crash};
    return {process, access.action == Action::flush ? Move::Kind::flush : Move::Kind::step};
}

void Execution::clear() {
    steps.clear();
    calls.clear();
    rounds.clear();
    notes.clear();
    violations.clear();
    crashed = 0;
    exhausted = false;
}

Schedule Execution::schedule() const {
    Schedule moves;
    for (const Step& step : steps) extend(moves, step.move());
    return moves;
}

const Violation* Execution::violation(std::string_view property) const {
    for (const auto& found : violations) {
        if (property.empty() || found.property == property) return &found;
    }
    return nullptr;
}

Verdict Execution::verdict() const {
    if (!violations.empty()) return Verdict::violation;
    return exhausted ? Verdict::unknown : Verdict::ok;
}

void report(Violations& violations, Violation violation) {
    const auto same = [&](const Violation& known) { return known.property == violation.property; };
    if (std::none_of(violations.begin(), violations.end(), same)) {
        violations.push_back(std::move(violation));
    }
}

std::optional<Violation> divergence(const Execution& first, const Execution& second) {
    const auto [a, b] = std::mismatch(first.steps.begin(), first.steps.end(), second.steps.begin(),
                                      second.steps.end());
    if (a != first.steps.end() || b != second.steps.end()) {
        const auto at = static_cast<std::size_t>(a - first.steps.begin());
        return parted(at, summary(first.steps, at), summary(second.steps, at));
    }
    for (std::size_t i = 0; i < first.calls.size(); ++i) {
        const CallRecord& call = first.calls[i];
        if (call.result == second.calls[i].result) continue;
        return parted(call.last, "the result " + call.result, second.calls[i].result);
    }
    for (const CallRecord& call : first.calls) {
        if (call.pending() || call.process >= first.outputs.size()) continue;
        const auto& x = first.outputs[call.process];
        const auto& y = second.outputs[call.process];
        if (x->value == y->value && x->committed == y->committed) continue;
        return parted(call.last, "one output", "another");
    }
    return std::nullopt;
}

Drawing draw(std::string title, const Word& word, const Alphabet& alphabet) {
    constexpr std::size_t most = 48;
    const std::size_t skipped = word.size() - std::min(word.size(), most);
    Drawing drawing{skipped == 0 ? std::move(title) : fmt::format("{}, last {}", title, most)};
    std::array<std::uint64_t, most> below{};
    for (std::size_t i = 0; i + skipped < word.size(); ++i) {
        const Letter letter = word[skipped + i];
        drawing.labels.push_back(alphabet.name(letter));
        for (std::size_t j = i; j-- > 0;) {
            const Letter earlier = word[skipped + j];
            if (has(below[i], j) || (earlier != letter && !alphabet.conflicts(earlier, letter))) {
                continue;
            }
            drawing.edges.emplace_back(j, i);
            below[i] |= below[j] | only(j);
        }
    }
    return drawing;
}

}  // namespace confree::check
