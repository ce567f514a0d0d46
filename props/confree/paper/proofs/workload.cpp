#include "workload.hpp"

#include <fmt/format.h>
#include <confree/check/base/random.hpp>
#include <confree/check/base/text_file.hpp>

#include <algorithm>
#include <set>

namespace confree::check::detail::proofs {
namespace {

/// About a second of work.
constexpr std::uint64_t most_combinations = 20'000'000;
constexpr std::size_t most_examples = 96;
constexpr std::size_t draws_of_examples = 4096;

}  // namespace

Workload::Workload(const Case& input) : alphabet_(input.alphabet), operations_(input.programs) {
    if (processes() > most_processes) {
        throw InputError(
            fmt::format("prove takes at most {} processes, and the case has {}; explore "
                        "checks step bounds for any number",
                        most_processes, processes()));
    }
    for (std::size_t p = 0; p < processes(); ++p) {
        Word& own = operations_[p];
        own.insert(own.end(), input.group_of(p).begin(), input.group_of(p).end());
        std::ranges::sort(own);
        own.erase(std::unique(own.begin(), own.end()), own.end());
        if (!own.empty()) callers_ |= command_of(p);
    }
    if (callers_ == 0)
        throw InputError("no process has an operation, so there is nothing to prove");

    const std::vector<Word> choices = representatives();
    std::uint64_t combinations = 1;
    for (const Word& own : choices) combinations *= own.size();
    if (combinations > most_combinations) {
        throw InputError(
            fmt::format("the operations can conflict in {} combinations, and prove "
                        "takes at most {}",
                        combinations, most_combinations));
    }
    Calls calls{};
    for (std::uint64_t number = 0; number < combinations; ++number) {
        std::uint64_t digits = number;
        for (std::size_t p = 0; p < processes(); digits /= choices[p++].size())
            calls[p] = choices[p][digits % choices[p].size()];
        if (examples_[graph_of(calls)].empty()) add_example(calls);
    }
    std::ranges::sort(graphs_);
    Random random(0);
    for (std::size_t draw = 0; draw < draws_of_examples; ++draw) {
        for (std::size_t p = 0; p < processes(); ++p)
            calls[p] = has(callers_, p) ? random.pick(operations_[p]) : Letter();
        add_example(calls);
    }
}

std::vector<ConflictGraph> Workload::graphs_among(Commands among) const {
    std::vector<ConflictGraph> kept;
    std::set<ConflictGraph> seen;
    for (const ConflictGraph graph : graphs_) {
        if (seen.insert(graph & pairs_within(among)).second) kept.push_back(graph);
    }
    return kept;
}

ConflictGraph Workload::graph_of(const Calls& calls) const {
    ConflictGraph graph = 0;
    for (std::size_t b = 0; b < processes(); ++b) {
        for (std::size_t a = 0; a < b; ++a) {
            if (alphabet_->conflicts(calls[a], calls[b]))
                graph |= pairs_within((command_of(a) | command_of(b)) & callers_);
        }
    }
    return graph;
}

/// Per process, one of each set of its operations that conflict with the same others.
std::vector<Word> Workload::representatives() const {
    std::set<Letter> used;
    for (const Word& own : operations_) used.insert(own.begin(), own.end());
    std::vector<Word> kept(processes());
    for (std::size_t p = 0; p < processes(); ++p) {
        std::set<std::vector<bool>> rows;
        for (const Letter a : operations_[p]) {
            std::vector<bool> row;
            for (const Letter b : used) {
                row.push_back(alphabet_->conflicts(a, b));
                if (row.back() == alphabet_->conflicts(b, a)) continue;
                throw InputError(fmt::format("the conflicts of {} and {} are not symmetric",
                                             alphabet_->name(a), alphabet_->name(b)));
            }
            if (rows.insert(std::move(row)).second) kept[p].push_back(a);
        }
        if (kept[p].empty()) kept[p].emplace_back();  // A placeholder, which is never called.
    }
    return kept;
}

void Workload::add_example(const Calls& calls) {
    const ConflictGraph graph = graph_of(calls);
    std::vector<Calls>& known = examples_[graph];
    if (known.empty()) graphs_.push_back(graph);
    if (known.size() < most_examples && std::ranges::count(known, calls) == 0)
        known.push_back(calls);
}

}  // namespace confree::check::detail::proofs
