#include <confree/check/bounded_target.hpp>

#include <fmt/core.h>
#include <confree/check/round_properties.hpp>

#include <algorithm>
#include <optional>
#include <span>

namespace confree::check {
namespace {

using detail::ShortOutput;

thread_local std::vector<ShortOutput>* current_outputs = nullptr;

/// `chain` (Lemma A.1), on outputs in order of round, commits first. It spells out the one word
/// that all commits so far make up, and shares no logic with the lattice in lib/.
class Chain {
public:
    Chain(const std::vector<std::vector<Machine::Op>>& calls, std::span<const RoundRecord> rounds)
        : calls_(calls), rounds_(rounds) {}

    std::optional<Violation> add(const ShortOutput& output) {
        const auto base = length_of(output.prefix);
        Commands suffix;
        for (const std::size_t p : output.suffix) suffix.push_back({p, output.prefix[p]});
        if (!base ||
            !std::all_of(suffix.begin(), suffix.end(), [&](auto c) { return called(c); })) {
            return Violation{"chain",
                             fmt::format("What p{} got from round {} is no extension of an "
                                         "earlier commit by commands that were called.",
                                         output.process + 1, output.round)};
        }
        const Commands expected(word_.begin() + *base, word_.end());
        const auto rest = residual(expected, suffix);
        if (!rest) return broken(*latest_, expected, output, suffix);
        if (!output.committed) return std::nullopt;
        if (latest_ && latest_->round == output.round && !rest->empty()) {
            return broken(output, suffix, *latest_, expected);
        }
        word_.insert(word_.end(), rest->begin(), rest->end());
        latest_ = &output;
        return std::nullopt;
    }

private:
    struct Command {
        std::size_t process;
        std::uint64_t index;
        bool operator==(const Command&) const = default;
    };
    using Commands = std::vector<Command>;

    [[nodiscard]] bool called(Command c) const { return c.index < calls_[c.process].size(); }
    [[nodiscard]] const Machine::Op& op(Command c) const { return calls_[c.process][c.index]; }

    /// Empty unless the word begins with exactly those numbers of commands.
    [[nodiscard]] std::optional<std::ptrdiff_t> length_of(
        const std::vector<std::uint64_t>& counts) const {
        std::uint64_t length = 0;
        for (const auto count : counts) length += count;
        if (length > word_.size()) return std::nullopt;
        const auto start = static_cast<std::ptrdiff_t>(length);
        const auto counted = [&](Command c) { return c.index < counts[c.process]; };
        if (std::any_of(word_.begin() + start, word_.end(), counted)) return std::nullopt;
        return start;
    }

    [[nodiscard]] std::optional<Commands> residual(const Commands& prefix, Commands word) const {
        for (const Command& command : prefix) {
            const auto at = std::find(word.begin(), word.end(), command);
            const auto blocks = [&](Command c) { return Machine::conflicts(op(c), op(command)); };
            if (at == word.end() || std::any_of(word.begin(), at, blocks)) return std::nullopt;
            word.erase(at);
        }
        return word;
    }

    [[nodiscard]] Drawing drawing(const Commands& commands) const {
        std::vector<std::string> names;
        Word word;
        for (const Command& c : commands) {
            word.push_back(static_cast<Letter>(names.size()));
            names.push_back(fmt::format("{}#{}.{}", op(c).name(), c.process + 1, c.index + 1));
        }
        Alphabet alphabet(std::move(names));
        for (const Letter a : word) {
            for (Letter b = 0; b < a; ++b) {
                alphabet.set_conflict(a, b, Machine::conflicts(op(commands[a]), op(commands[b])));
            }
        }
        return draw("", word, alphabet);
    }

    [[nodiscard]] Violation broken(const ShortOutput& commit, const Commands& committed,
                                   const ShortOutput& other, const Commands& got) const {
        return detail::broken_chain({commit.process, commit.round}, {other.process, other.round},
                                    {drawing(committed), drawing(got)}, rounds_);
    }

    const std::vector<std::vector<Machine::Op>>& calls_;
    std::span<const RoundRecord> rounds_;
    Commands word_;
    const ShortOutput* latest_ = nullptr;
};

// docs/universal.md derives these: the steps of one turn, then the turns of a call.
Bounds bounded_bounds(std::uint64_t n, StepSize /*steps*/) {
    return {3 * n * n + 16 * n + 11, 5, 8 * n};
}

}  // namespace

std::string detail::BoundedImplementation::invoke(ProcessId self, const Machine::Op& op) {
    current_outputs = &outputs_;
    calls_[self].push_back(op);
    return call(self, op);
}

void detail::BoundedImplementation::record(ShortOutput output, std::uint64_t origin) {
    output.round -= origin;
    for (auto& count : output.prefix) count -= origin;
    current_outputs->push_back(std::move(output));
}

void detail::BoundedImplementation::judge(Execution& execution) {
    check_one_shot(execution.rounds, execution.violations);
    std::stable_sort(outputs_.begin(), outputs_.end(), [](const auto& a, const auto& b) {
        return std::pair(a.round, !a.committed) < std::pair(b.round, !b.committed);
    });
    Chain chain(calls_, execution.rounds);
    for (const ShortOutput& output : outputs_) {
        if (auto broken = chain.add(output))
            return report(execution.violations, std::move(*broken));
    }
}

Target detail::bounded_target(const Model& model,
                              std::unique_ptr<Implementation> (*make)(std::size_t,
                                                                      const Machine&)) {
    Target target =
        object_target("bounded", model, {Progress::conflict_free},
                      [make, initial = model.initial](std::size_t n) { return make(n, initial); });
    target.paper_steps = false;
    target.store_buffers = true;
    target.properties.insert(target.properties.end(),
                             {"one-shot", "chain", "conflict-forgetting", "conflict-resolution"});
    target.bounds = bounded_bounds;
    return target;
}

Target bounded_target(const Model& model) { return bounded_target<TinySteps>(model); }

}  // namespace confree::check
