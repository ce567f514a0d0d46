#include "short_rounds.hpp"

#include <fmt/format.h>
#include <boost/container/small_vector.hpp>
#include <confree/check/base/run_context.hpp>
#include <confree/paper/gca/gca_properties.hpp>
#include <confree/paper/traces/drawing.hpp>

#include <algorithm>
#include <array>
#include <numeric>
#include <span>

#include "round_properties.hpp"

namespace confree::check::detail {
namespace {

struct Command {
    std::size_t process;
    std::uint64_t index;
    bool operator==(const Command&) const = default;
};
using Commands = std::vector<Command>;

std::uint64_t prefix_length(const ShortTrace& trace) {
    return std::accumulate(trace.prefix.begin(), trace.prefix.end(), std::uint64_t{0});
}

class Calls {
public:
    explicit Calls(const ShortRounds& log) : calls_(log.calls) {}

    [[nodiscard]] const Machine::Op& op(Command c) const { return calls_[c.process][c.index]; }
    [[nodiscard]] bool conflict(Command a, Command b) const {
        return Machine::conflicts(op(a), op(b));
    }

    /// False if the suffix names a command that nobody has called.
    bool append_suffix(const ShortTrace& trace, Commands& commands) const {
        for (const std::size_t p : trace.suffix) {
            if (p >= calls_.size() || trace.prefix[p] >= calls_[p].size()) return false;
            commands.push_back({p, trace.prefix[p]});
        }
        return true;
    }

    /// Letter i is command i.
    [[nodiscard]] Alphabet alphabet(const Commands& commands) const {
        std::vector<std::string> names;
        for (const Command& c : commands) {
            names.push_back(fmt::format("{}#{}.{}", op(c).name(), c.process + 1, c.index + 1));
        }
        Alphabet alphabet(std::move(names));
        for (std::size_t a = 0; a < commands.size(); ++a) {
            for (std::size_t b = 0; b < a; ++b) {
                alphabet.set_conflict(static_cast<Letter>(a), static_cast<Letter>(b),
                                      conflict(commands[a], commands[b]));
            }
        }
        return alphabet;
    }

private:
    const std::vector<std::vector<Machine::Op>>& calls_;
};

/// `chain` (Lemma A.1), on outputs in order of round, commits first. It spells out the one word
/// that all commits so far make up.
class Chain {
public:
    Chain(const Calls& calls, std::span<const RoundRecord> rounds)
        : calls_(calls), rounds_(rounds) {}

    [[nodiscard]] const Commands& word() const { return word_; }

    std::optional<Violation> add(const ShortTrace& output) {
        suffix_.clear();
        if (!begins_word(output) || !calls_.append_suffix(output, suffix_)) {
            return Violation{"chain",
                             fmt::format("What p{} got from round {} is no extension of an "
                                         "earlier commit by commands that were called.",
                                         output.process + 1, output.round)};
        }
        const auto expected = std::span(word_).subspan(prefix_length(output));
        rest_ = suffix_;
        if (!cancel(expected, rest_)) return broken(*latest_, expected, output, suffix_);
        if (!output.committed) return std::nullopt;
        if (latest_ && latest_->round == output.round && !rest_.empty()) {
            return broken(output, suffix_, *latest_, expected);
        }
        word_.insert(word_.end(), rest_.begin(), rest_.end());
        latest_ = &output;
        return std::nullopt;
    }

private:
    /// Whether the word begins with exactly the prefix's numbers of commands.
    [[nodiscard]] bool begins_word(const ShortTrace& trace) const {
        const std::uint64_t length = prefix_length(trace);
        const auto counted = [&](Command c) { return c.index < trace.prefix[c.process]; };
        return length <= word_.size() &&
               std::ranges::none_of(std::span(word_).subspan(length), counted);
    }

    bool cancel(std::span<const Command> prefix, Commands& word) const {
        for (const Command& command : prefix) {
            const auto at = std::find(word.begin(), word.end(), command);
            const auto blocks = [&](Command c) { return calls_.conflict(c, command); };
            if (at == word.end() || std::any_of(word.begin(), at, blocks)) return false;
            word.erase(at);
        }
        return true;
    }

    [[nodiscard]] Drawing drawing(std::span<const Command> commands) const {
        Word word(commands.size());
        std::iota(word.begin(), word.end(), 0);
        return draw("", word, calls_.alphabet({commands.begin(), commands.end()}));
    }

    [[nodiscard]] Violation broken(const ShortTrace& commit, std::span<const Command> committed,
                                   const ShortTrace& other, std::span<const Command> got) const {
        return broken_chain({commit.process, commit.round}, {other.process, other.round},
                            {drawing(committed), drawing(got)}, rounds_);
    }

    const Calls& calls_;
    std::span<const RoundRecord> rounds_;
    Commands word_;
    Commands suffix_;
    Commands rest_;
    const ShortTrace* latest_ = nullptr;
};

struct Participant {
    const RoundRecord* record;
    const ShortTrace* input;
    const ShortTrace* output;  ///< Null if it crashed, or left for a later round.
    std::array<ProcessSet, 2> scans;
};

/// `containment`: the scans of one snapshot are ordered by inclusion, which Algorithm 2 relies on.
std::optional<Violation> crossed_scans(std::span<const Participant> round) {
    for (const Participant& p : round) {
        for (const Participant& q : round.first(&p - round.data())) {
            for (const std::size_t array : {0, 1}) {
                const ProcessSet only_p = p.scans[array] & ~q.scans[array];
                const ProcessSet only_q = q.scans[array] & ~p.scans[array];
                if (only_p == 0 || only_q == 0) continue;
                return Violation{
                    "containment",
                    fmt::format(
                        "In round {0}, the scans of {1} are no snapshots: p{2} saw the entry "
                        "of p{3} but not of p{5}, and p{4} that of p{5} but not of p{3}.",
                        p.record->round, "AB"[array], p.record->process + 1, lowest(only_p) + 1,
                        q.record->process + 1, lowest(only_q) + 1),
                    {p.record->last, q.record->last}};
            }
        }
    }
    return std::nullopt;
}

/// Puts a round to the six properties of GCA. The prefix that all its traces have is left out,
/// which changes none of them.
class RoundJudge {
public:
    RoundJudge(const Calls& calls, const Commands& committed)
        : calls_(calls), committed_(committed) {}

    void judge(std::span<const Participant> round, Violations& violations) {
        if (!spell(round)) return;
        // Most rounds, over all the runs of a search, repeat a few shapes. So each thread keeps a
        // cache of those that have passed. It saves time, and decides nothing.
        struct PassedShapes : std::array<std::uint64_t, 1 << 12> {};
        auto& passed = detail::RunContext::get().part<PassedShapes>();
        const std::uint64_t key = shape(round);
        if (passed[key % passed.size()] == key) return;

        const Alphabet alphabet = calls_.alphabet(commands_);
        GcaRun run{&alphabet};
        for (std::size_t i = 0; i < round.size(); ++i) {
            const auto& [record, input, output, scans] = round[i];
            run.proposals.resize(std::max(run.proposals.size(), record->process + 1));
            run.proposals[record->process] = {{alphabet, words_[2 * i]},
                                              record->first,
                                              output ? record->last : never,
                                              {alphabet, words_[2 * i + 1]},
                                              output && output->committed};
        }
        bool holds = true;
        for (const auto& property : gca_properties) {
            auto found = property.check(run).violation;
            if (!found) continue;
            holds = false;
            found->witness =
                fmt::format("In round {}: {}", round.front().record->round, found->witness);
            report(violations, std::move(*found));
        }
        if (holds) passed[key % passed.size()] = key;
    }

private:
    /// Two words for each participant. False if `chain` has failed so that they are not known.
    bool spell(std::span<const Participant> round) {
        std::uint64_t shared = committed_.size();
        for (const Participant& p : round) shared = std::min(shared, prefix_length(*p.input));
        commands_.clear();
        words_.resize(std::max(words_.size(), 2 * round.size()));
        auto word = words_.begin();
        for (const Participant& p : round) {
            for (const ShortTrace* trace : {p.input, p.output}) {
                Word& letters = *word++;
                letters.clear();
                if (trace != nullptr && !spell(*trace, shared, letters)) return false;
            }
        }
        return true;
    }

    bool spell(const ShortTrace& trace, std::uint64_t shared, Word& letters) {
        const std::uint64_t length = prefix_length(trace);
        if (length < shared || length > committed_.size()) return false;
        const auto past = std::span(committed_).subspan(shared, length - shared);
        scratch_.assign(past.begin(), past.end());
        if (!calls_.append_suffix(trace, scratch_)) return false;
        for (const Command& command : scratch_) {
            const auto known = std::find(commands_.begin(), commands_.end(), command);
            letters.push_back(static_cast<Letter>(known - commands_.begin()));
            if (known == commands_.end()) commands_.push_back(command);
        }
        return true;
    }

    /// A hash of all that the properties see.
    [[nodiscard]] std::uint64_t shape(std::span<const Participant> round) const {
        std::uint64_t hash = mix(round.size());
        for (std::size_t a = 0; a < commands_.size(); ++a) {
            for (std::size_t b = 0; b < a; ++b) {
                hash = mix(hash, calls_.conflict(commands_[a], commands_[b]) ? 1 : 0);
            }
        }
        for (std::size_t i = 0; i < round.size(); ++i) {
            for (const Word* word : {&words_[2 * i], &words_[2 * i + 1]}) {
                hash = mix(hash, word->size());
                for (const Letter letter : *word) hash = mix(hash, letter);
            }
            if (round[i].output == nullptr) continue;
            hash = mix(hash, round[i].output->committed ? 2 : 3);
            for (const Participant& other : round) {
                const bool entered = other.record->first <= round[i].record->last;
                const bool returned = other.output && other.record->last <= round[i].record->last;
                hash = mix(hash, (entered ? 1 : 0) + (returned ? 1 : 0));
            }
        }
        return hash;
    }

    const Calls& calls_;
    const Commands& committed_;
    Commands commands_;  // By letter.
    Commands scratch_;
    std::vector<Word> words_;
};

/// In order of round, and within one in order of entry.
std::vector<Participant> participants(const ShortRounds& log, const Execution& execution) {
    std::vector<Participant> all;
    all.reserve(execution.rounds.size());
    boost::container::small_vector<std::size_t, 8> entered(log.passages.size());
    for (const RoundRecord& record : execution.rounds) {
        const auto& [input, output, scans] =
            log.passages[record.process][entered[record.process]++];
        all.push_back({&record, &input, output ? &log.outputs[*output] : nullptr, scans});
    }
    std::sort(all.begin(), all.end(), [](const auto& a, const auto& b) {
        return std::pair(a.record->round, a.record) < std::pair(b.record->round, b.record);
    });
    return all;
}

std::vector<ProcessId> order_of(const Commands& committed, std::vector<ShortRounds::Read> reads) {
    std::ranges::stable_sort(reads, {}, &ShortRounds::Read::after);
    std::vector<ProcessId> order;
    order.reserve(committed.size() + reads.size());
    auto read = reads.begin();
    for (std::size_t done = 0; done <= committed.size(); ++done) {
        for (; read != reads.end() && read->after == done; ++read) order.push_back(read->process);
        if (done < committed.size()) order.push_back(committed[done].process);
    }
    return order;
}

}  // namespace

ShortVerdict check_rounds(const ShortRounds& log, const Execution& execution) {
    ShortVerdict verdict;
    check_one_shot(execution.rounds, verdict.violations);
    const bool one_shot = verdict.violations.empty();

    std::vector<const ShortTrace*> outputs;
    outputs.reserve(log.outputs.size());
    for (const ShortTrace& output : log.outputs) outputs.push_back(&output);
    std::sort(outputs.begin(), outputs.end(), [](const auto* a, const auto* b) {
        return std::tuple(a->round, !a->committed, a) < std::tuple(b->round, !b->committed, b);
    });
    const Calls calls(log);
    Chain chain(calls, execution.rounds);
    std::uint64_t last_known = UINT64_MAX;  // After a round that breaks the chain, no prefix is.
    for (const ShortTrace* output : outputs) {
        auto broken = chain.add(*output);
        if (!broken) continue;
        report(verdict.violations, std::move(*broken));
        last_known = output->round;
        break;
    }
    verdict.order = order_of(chain.word(), log.reads);
    if (!one_shot) return verdict;

    RoundJudge judge(calls, chain.word());
    const auto all = participants(log, execution);
    for (auto first = all.begin(); first != all.end() && first->record->round <= last_known;) {
        const auto end = std::find_if(first, all.end(), [&](const Participant& other) {
            return other.record->round != first->record->round;
        });
        judge.judge({first, end}, verdict.violations);
        if (auto crossed = crossed_scans({first, end}))
            report(verdict.violations, std::move(*crossed));
        first = end;
    }
    return verdict;
}

}  // namespace confree::check::detail
