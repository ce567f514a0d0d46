// The traces inside the constructions, spelled in letters, so that they meet the oracle and the
// laws of `Trace`. Each occurrence of a letter is a command of its own.
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/cases/target.hpp>
#include <confree/detail/bounded/frontier.hpp>
#include <confree/detail/command_trace.hpp>

#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace confree::check::detail {

/// Stands for the object.
struct Spelling {
    struct Op {
        const Alphabet* alphabet;
        Letter letter;
        std::size_t occurrence;
    };

    static bool conflicts(const Op& a, const Op& b) {
        return a.letter == b.letter ? a.occurrence != b.occurrence
                                    : a.alphabet->conflicts(a.letter, b.letter);
    }
};

/// A `CommandTrace`, as in Algorithms 1 and 3. The traces of one case share some of their blocks,
/// and have others that are equal but not shared.
class SpelledChain {
public:
    SpelledChain() = default;
    static std::vector<SpelledChain> of(const Case& input);
    /// Another trace over the same commands.
    [[nodiscard]] SpelledChain with(const Word& word) const;

    [[nodiscard]] Word word() const;
    [[nodiscard]] std::size_t size() const { return trace_.size(); }
    /// By `contains`.
    [[nodiscard]] std::vector<std::pair<Letter, std::size_t>> ops() const;

    friend bool operator==(const SpelledChain& x, const SpelledChain& y);
    friend bool is_prefix(const SpelledChain& x, const SpelledChain& y);
    friend bool compatible(const SpelledChain& x, const SpelledChain& y);
    friend SpelledChain glb(const SpelledChain& x, const SpelledChain& y);
    friend std::optional<SpelledChain> lub(const SpelledChain& x, const SpelledChain& y);
    friend std::optional<SpelledChain> residual(const SpelledChain& x, const SpelledChain& y);

private:
    struct Store;
    using Shipped = confree::detail::CommandTrace<Spelling>;

    SpelledChain(std::shared_ptr<Store> store, Shipped trace)
        : store_(std::move(store)), trace_(std::move(trace)) {}

    std::shared_ptr<Store> store_;
    Shipped trace_;
};

/// A suffix in a `Frontier`, as in `Universal`. Each command has a process of its own.
class SpelledSuffix {
public:
    SpelledSuffix() = default;
    static std::vector<SpelledSuffix> of(const Case& input);
    [[nodiscard]] SpelledSuffix with(const Word& word) const;

    [[nodiscard]] Word word() const;
    [[nodiscard]] std::size_t size() const { return suffix_.size(); }

    friend bool operator==(const SpelledSuffix& x, const SpelledSuffix& y);
    friend bool is_prefix(const SpelledSuffix& x, const SpelledSuffix& y);
    friend bool compatible(const SpelledSuffix& x, const SpelledSuffix& y);
    friend SpelledSuffix glb(const SpelledSuffix& x, const SpelledSuffix& y);
    friend std::optional<SpelledSuffix> lub(const SpelledSuffix& x, const SpelledSuffix& y);
    /// By `rebase`.
    friend std::optional<SpelledSuffix> residual(const SpelledSuffix& x, const SpelledSuffix& y);

private:
    struct Store;
    using Shipped = confree::detail::bounded::Suffix;

    SpelledSuffix(std::shared_ptr<Store> store, Shipped suffix)
        : store_(std::move(store)), suffix_(std::move(suffix)) {}

    std::shared_ptr<Store> store_;
    Shipped suffix_;
};

/// The targets `command-trace` and `frontier`.
Target command_trace_target();
Target frontier_target();

}  // namespace confree::check::detail
