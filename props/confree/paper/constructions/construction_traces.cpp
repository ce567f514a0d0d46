#include "construction_traces.hpp"

#include <confree/check/base/random.hpp>
#include <confree/paper/snapshots/narration.hpp>
#include <confree/paper/traces/trace_target.hpp>

#include <algorithm>
#include <forward_list>
#include <map>
#include <stdexcept>

namespace confree::check::detail {
namespace {

namespace lib = confree::detail;

std::vector<Spelling::Op> occurrences_in(const Word& word, const Alphabet& alphabet) {
    std::vector<Spelling::Op> ops;
    ops.reserve(word.size());
    std::vector<std::size_t> seen(alphabet.size());
    for (const Letter letter : word) ops.push_back({&alphabet, letter, seen[letter]++});
    return ops;
}

/// Letters alone would hide a trace that has the wrong occurrence of one.
Word checked_letters(const std::vector<Spelling::Op>& ops) {
    Word word;
    word.reserve(ops.size());
    std::vector<std::size_t> seen(ops.empty() ? 0 : ops.front().alphabet->size());
    for (const auto& op : ops) {
        if (op.occurrence != seen[op.letter]++) {
            throw std::logic_error("a result holds a command twice, or without one before it");
        }
        word.push_back(op.letter);
    }
    return word;
}

template <class T>
std::vector<T> all_with(const T& empty, const Case& input) {
    std::vector<T> traces;
    traces.reserve(input.programs.size());
    for (const Word& word : input.programs) traces.push_back(empty.with(word));
    return traces;
}

template <class T>
Target target_of(std::string name, std::initializer_list<const char*> lacking) {
    Target target =
        trace_target(std::move(name), [](const Case& input) { return answer_all(T::of(input)); });
    for (const char* property : lacking) std::erase(target.properties, property);
    // No two commands are equal, so the operations take quadratic time.
    target.most_operations = 2000;
    return target;
}

}  // namespace

struct SpelledChain::Store {
    const lib::Command<Spelling>& command(const Spelling::Op& op) {
        const lib::Command<Spelling> fresh{op, op.letter, op.occurrence + 1};
        return commands.try_emplace({op.letter, op.occurrence}, fresh).first->second;
    }

    const Alphabet& alphabet;
    Random random;
    std::map<std::pair<Letter, std::size_t>, lib::Command<Spelling>> commands;
    std::forward_list<Shipped::Block> blocks;
    std::vector<std::pair<Word, Shipped>> shared;  // Each ends with a block.
};

std::vector<SpelledChain> SpelledChain::of(const Case& input) {
    // The names of the letters, and so their numbers, must not matter.
    std::uint64_t seed = 0;
    for (const Word& word : input.programs) seed = mix(seed, word.size());
    return all_with(SpelledChain(std::make_shared<Store>(Store{*input.alphabet, Random(seed)}), {}),
                    input);
}

SpelledChain SpelledChain::with(const Word& word) const {
    Store& store = *store_;
    Shipped trace;
    const bool reuses = !store.random.one_in(4);
    for (const auto& [start, chain] : store.shared) {
        const bool fits = std::ranges::mismatch(start, word).in1 == start.end();
        if (reuses && fits && start.size() > trace.size()) trace = chain;
    }
    const auto ops = occurrences_in(word, store.alphabet);
    const std::size_t block_odds = store.random.scaled(word.size() + 1);
    for (std::size_t at = trace.size(); at < word.size();) {
        trace.append(store.command(ops[at++]));
        if (!store.random.one_in(block_odds)) continue;
        trace.share(store.blocks, store.alphabet.size());
        store.shared.emplace_back(Word(word.begin(), word.begin() + static_cast<long>(at)), trace);
    }
    return {store_, std::move(trace)};
}

Word SpelledChain::word() const {
    std::vector<Spelling::Op> ops;
    for (const auto* command : commands_of(trace_)) ops.push_back(command->op);
    return checked_letters(ops);
}

std::vector<std::pair<Letter, std::size_t>> SpelledChain::ops() const {
    std::map<Letter, std::size_t> counts;
    for (const auto& [name, command] : store_->commands) {
        counts[name.first] += trace_.contains(command) ? 1 : 0;
    }
    return {counts.begin(), counts.end()};
}

bool operator==(const SpelledChain& x, const SpelledChain& y) { return x.trace_ == y.trace_; }

bool is_prefix(const SpelledChain& x, const SpelledChain& y) {
    return is_prefix(x.trace_, y.trace_);
}

bool compatible(const SpelledChain& x, const SpelledChain& y) {
    return compatible(x.trace_, y.trace_);
}

SpelledChain glb(const SpelledChain& x, const SpelledChain& y) {
    return {x.store_, glb(x.trace_, y.trace_)};
}

std::optional<SpelledChain> lub(const SpelledChain& x, const SpelledChain& y) {
    auto joined = lub(x.trace_, y.trace_);
    if (!joined) return std::nullopt;
    return SpelledChain(x.store_, std::move(*joined));
}

std::optional<SpelledChain> residual(const SpelledChain& x, const SpelledChain& y) {
    const auto rest = residual(x.trace_, y.trace_);
    if (!rest) return std::nullopt;
    Word word;
    for (const auto* command : *rest) word.push_back(command->op.letter);
    return x.with(word);
}

struct SpelledSuffix::Store {
    std::uint32_t process(const Spelling::Op& op) {
        const auto [known, fresh] = processes.try_emplace({op.letter, op.occurrence}, ops.size());
        if (fresh) ops.push_back(op);
        return known->second;
    }

    /// A frontier is made for a number of processes, so more commands take a new one.
    void learn_all() {
        frontier = lib::bounded::Frontier<Spelling>(ops.size());
        for (std::size_t p = 0; p < ops.size(); ++p) frontier.learn({ops[p], p, 1});
    }

    const Alphabet& alphabet;
    std::map<std::pair<Letter, std::size_t>, std::uint32_t> processes;
    std::vector<Spelling::Op> ops;
    lib::bounded::Frontier<Spelling> frontier{0};
};

std::vector<SpelledSuffix> SpelledSuffix::of(const Case& input) {
    return all_with(SpelledSuffix(std::make_shared<Store>(Store{*input.alphabet}), {}), input);
}

SpelledSuffix SpelledSuffix::with(const Word& word) const {
    const std::size_t known = store_->ops.size();
    Shipped suffix;
    for (const auto& op : occurrences_in(word, store_->alphabet)) {
        suffix.push_back(store_->process(op));
    }
    if (store_->ops.size() != known) store_->learn_all();
    return {store_, std::move(suffix)};
}

Word SpelledSuffix::word() const {
    std::vector<Spelling::Op> ops;
    for (const std::uint32_t p : suffix_) ops.push_back(store_->ops.at(p));
    return checked_letters(ops);
}

bool operator==(const SpelledSuffix& x, const SpelledSuffix& y) {
    return x.store_->frontier.equal(x.suffix_, y.suffix_);
}

bool is_prefix(const SpelledSuffix& x, const SpelledSuffix& y) {
    return x.store_->frontier.below(x.suffix_, y.suffix_);
}

bool compatible(const SpelledSuffix& x, const SpelledSuffix& y) {
    return x.store_->frontier.joinable(x.suffix_, y.suffix_);
}

SpelledSuffix glb(const SpelledSuffix& x, const SpelledSuffix& y) {
    SpelledSuffix meet = x;
    x.store_->frontier.meet(meet.suffix_, y.suffix_);
    return meet;
}

std::optional<SpelledSuffix> lub(const SpelledSuffix& x, const SpelledSuffix& y) {
    SpelledSuffix join = x;
    if (!x.store_->frontier.try_join(join.suffix_, y.suffix_)) return std::nullopt;
    return join;
}

std::optional<SpelledSuffix> residual(const SpelledSuffix& x, const SpelledSuffix& y) {
    if (!is_prefix(x, y)) return std::nullopt;
    lib::bounded::Prefix committed{.applied = std::vector<std::uint64_t>(x.store_->ops.size())};
    for (const std::uint32_t p : x.suffix_) committed.applied[p] = 1;
    auto rest = y.suffix_;
    x.store_->frontier.rebase(rest, committed);
    Word word;
    for (const std::uint32_t p : rest) word.push_back(x.store_->ops[p].letter);
    return x.with(word);
}

Target command_trace_target() {
    return target_of<SpelledChain>("command-trace", {"concatenation", "response"});
}

Target frontier_target() {
    return target_of<SpelledSuffix>("frontier", {"concatenation", "response", "ops"});
}

}  // namespace confree::check::detail
