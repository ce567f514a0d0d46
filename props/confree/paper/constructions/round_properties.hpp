// Properties of the rounds inside Algorithms 1 and 3, and the probe that records them.
#pragma once

#include <confree/check/cases/execution.hpp>
#include <confree/detail/rounds.hpp>
#include <confree/paper/snapshots/observed.hpp>
#include <confree/paper/traces/drawing.hpp>
#include <confree/paper/traces/occurrences.hpp>

#include <algorithm>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

namespace confree::check {

/// `one-shot`: nobody enters a GCA twice.
void check_one_shot(std::span<const RoundRecord> rounds, Violations& violations);

namespace detail {

template <class Object>
struct RoundOutput {
    std::size_t process;
    std::uint64_t round;
    Outcome<confree::detail::CommandTrace<Object>> outcome;
};

template <class Object>
using RoundLog = std::vector<RoundOutput<Object>>;

/// Where the calls of this run, or of this real thread, put their outputs.
template <class Object>
RoundLog<Object>*& round_log() {
    return run_local<RoundLog<Object>*>();
}

/// Stands between a construction's steps and its GCA objects.
template <class Rounds>
struct Probe {
    Rounds& rounds;

    template <class Steps = confree::detail::GcaSteps, class Object>
    auto propose(std::uint64_t round, ProcessId self,
                 const confree::detail::CommandTrace<Object>& trace) {
        enter_round(round);
        auto outcome = rounds.template propose<Steps>(round, self, trace);
        leave_round(outcome.committed);
        round_log<Object>()->push_back({self, round, outcome});
        return outcome;
    }
};

template <class Steps>
struct Probed : Steps {
    template <class Rounds>
    static bool advance(Rounds& rounds, ProcessId self, auto& at) {
        Probe<Rounds> probe{rounds};
        return Steps::advance(probe, self, at);
    }
};

/// Two command traces past the blocks that they share, which changes nothing about their order.
template <class Object>
struct Suffixes {
    using CommandTrace = confree::detail::CommandTrace<Object>;

    Suffixes(const CommandTrace& x, const CommandTrace& y) : left(x.tail()), right(y.tail()) {
        for (auto *a = x.last_block(), *b = y.last_block(); a != b;) {
            const bool take_left = b == nullptr || (a != nullptr && a->end >= b->end);
            auto& block = take_left ? a : b;
            auto& word = take_left ? left : right;
            word.insert(word.begin(), block->commands.begin(), block->commands.end());
            block = block->parent;
        }
    }

    /// Empty if the left is a prefix of the right; otherwise the two as drawings.
    [[nodiscard]] std::vector<Drawing> unless_prefix() const {
        if (std::mismatch(left.begin(), left.end(), right.begin(), right.end()).first ==
            left.end()) {
            return {};
        }
        typename CommandTrace::Word commands;
        std::vector<std::string> names;
        const auto spell = [&](const auto& word) {
            Word letters;
            for (const auto* command : word) {
                const auto at = std::find(commands.begin(), commands.end(), command);
                letters.push_back(static_cast<Letter>(at - commands.begin()));
                if (at != commands.end()) continue;
                commands.push_back(command);
                names.push_back(command_name(*command));
            }
            return letters;
        };
        const Word x = spell(left);
        const Word y = spell(right);
        Alphabet alphabet(std::move(names));
        for (std::size_t a = 0; a < commands.size(); ++a) {
            for (std::size_t b = 0; b < a; ++b) {
                alphabet.set_conflict(static_cast<Letter>(a), static_cast<Letter>(b),
                                      Object::conflicts(commands[a]->op, commands[b]->op));
            }
        }
        if (Occurrences(alphabet, x).prefix_of({alphabet, y})) return {};
        return {draw("", x, alphabet), draw("", y, alphabet)};
    }

    typename CommandTrace::Word left, right;
};

struct RoundName {
    std::size_t process;
    std::uint64_t round;
};

Violation broken_chain(RoundName committer, RoundName other, std::vector<Drawing> traces,
                       std::span<const RoundRecord> rounds);

/// `chain` (Lemma A.1): a trace committed in a round is a prefix of every output from then on.
/// By transitivity it is enough to compare each output with the latest commit, and each commit with
/// the outputs of its own round.
template <class Object>
void check_chain(RoundLog<Object>& log, std::span<const RoundRecord> rounds,
                 Violations& violations) {
    std::stable_sort(log.begin(), log.end(), [](const auto& a, const auto& b) {
        return std::pair(a.round, !a.outcome.committed) < std::pair(b.round, !b.outcome.committed);
    });
    const auto extends = [&](const RoundOutput<Object>& commit, const RoundOutput<Object>& later) {
        auto traces = Suffixes<Object>(commit.outcome.value, later.outcome.value).unless_prefix();
        if (traces.empty()) return true;
        report(violations, broken_chain({commit.process, commit.round},
                                        {later.process, later.round}, std::move(traces), rounds));
        return false;
    };
    const RoundOutput<Object>* latest = nullptr;
    for (const auto& output : log) {
        if (latest != nullptr && !extends(*latest, output)) return;
        if (!output.outcome.committed) continue;
        if (latest != nullptr && latest->round == output.round && !extends(output, *latest)) return;
        latest = &output;
    }
}

}  // namespace detail
}  // namespace confree::check
