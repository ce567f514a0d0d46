// Traces of commands (Section 4.3) that share their committed prefix.
#pragma once

#include <confree/process.hpp>
#include <confree/trace.hpp>

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <forward_list>
#include <optional>
#include <utility>
#include <vector>

namespace confree::detail {

/// Each command is stored once, so its address tells it apart.
template <class Object>
struct Command {
    typename Object::Op op;
    ProcessId process;
    std::uint64_t sequence;  ///< From 1.
};

/// A chain of shared, immutable blocks, then a short private tail. Two traces are compared past
/// their last common block only, which left cancellation allows.
///
/// A process turns its tail into a block when it writes the trace to S. So copying a trace costs
/// only its tail, however long the history. Two processes that commit the same commands make a
/// block each, so the chains of equal traces may fork.
template <class Object>
class CommandTrace {
public:
    using Word = std::vector<const Command<Object>*>;

    struct Block {
        const Block* parent;
        std::size_t end;  ///< The length of the chain up to here.
        Word commands;
        std::vector<std::uint64_t> latest;  ///< Per process, its highest sequence number so far.
    };

    [[nodiscard]] const Block* last_block() const { return base_; }
    [[nodiscard]] const Word& tail() const { return tail_; }
    [[nodiscard]] std::size_t size() const { return end_of(base_) + tail_.size(); }

    void append(const Command<Object>& command) { tail_.push_back(&command); }

    /// The command must have been its process's latest when this trace was formed, or be newer.
    [[nodiscard]] bool contains(const Command<Object>& command) const {
        return (base_ && base_->latest[command.process] >= command.sequence) ||
               std::find(tail_.begin(), tail_.end(), &command) != tail_.end();
    }

    /// Moves the tail into a block, which `owner` keeps.
    void share(std::forward_list<Block>& owner, std::size_t processes) {
        if (tail_.empty()) return;
        auto latest = base_ ? base_->latest : std::vector<std::uint64_t>(processes);
        for (const auto* command : tail_) {
            latest[command->process] = std::max(latest[command->process], command->sequence);
        }
        const std::size_t end = size();
        base_ =
            &owner.emplace_front(Block{base_, end, std::exchange(tail_, {}), std::move(latest)});
    }

    friend bool operator==(const CommandTrace& x, const CommandTrace& y) {
        return x.size() == y.size() && is_prefix(x, y);
    }

    friend bool is_prefix(const CommandTrace& x, const CommandTrace& y) {
        if (x.size() > y.size()) return false;
        if (x.starts(y)) return true;
        const auto [fork, u, v] = split(x, y);
        return is_prefix(u, v);
    }

    friend bool compatible(const CommandTrace& x, const CommandTrace& y) {
        const auto [fork, u, v] = split(x, y);
        return compatible(u, v);
    }

    friend std::optional<Word> residual(const CommandTrace& x, const CommandTrace& y) {
        const auto [fork, u, v] = split(x, y);
        const auto rest = residual(u, v);
        return rest ? std::optional(rest->word()) : std::nullopt;
    }

    friend std::optional<CommandTrace> lub(const CommandTrace& x, const CommandTrace& y) {
        if (x.starts(y)) return y;
        const auto [fork, u, v] = split(x, y);
        const auto joined = lub(u, v);
        if (!joined) return std::nullopt;
        return x.rebuilt(fork, joined->word());
    }

    // If the GLB equals an operand, this returns that operand with its own blocks. So a lagging
    // process moves onto the chain of the one ahead, and comparisons stay short. If the two are
    // equal, either may be that chain, so the choice varies with their length.
    friend CommandTrace glb(const CommandTrace& x, const CommandTrace& y) {
        if (x.starts(y)) return x;
        const auto [fork, u, v] = split(x, y);
        const auto meet = glb(u, v);
        const bool tie_goes_to_y = std::popcount(y.size()) % 2 == 0;
        if (meet.size() == v.size() && (meet.size() < u.size() || tie_goes_to_y)) return y;
        return x.rebuilt(fork, meet.word());
    }

private:
    struct Conflicts {
        bool operator()(const Command<Object>* a, const Command<Object>* b) const {
            return Object::conflicts(a->op, b->op);
        }
    };
    using Suffix = Trace<const Command<Object>*, Conflicts>;
    struct Split {
        const Block* fork;
        Suffix left;
        Suffix right;
    };

    static std::size_t end_of(const Block* block) { return block ? block->end : 0; }

    static Split split(const CommandTrace& x, const CommandTrace& y) {
        const Block* fork = x.base_;
        for (const Block* other = y.base_; fork != other;) {
            const Block*& longer = end_of(fork) > end_of(other) ? fork : other;
            longer = longer->parent;
        }
        return {fork, x.after(fork), y.after(fork)};
    }

    /// A quick test that is sufficient for a prefix: the same blocks, and a tail that begins the
    /// other.
    [[nodiscard]] bool starts(const CommandTrace& other) const {
        return base_ == other.base_ && tail_.size() <= other.tail_.size() &&
               std::equal(tail_.begin(), tail_.end(), other.tail_.begin());
    }

    [[nodiscard]] Suffix after(const Block* fork) const {
        Word word(size() - end_of(fork));
        auto front = std::copy_backward(tail_.begin(), tail_.end(), word.end());
        for (const Block* block = base_; block != fork; block = block->parent) {
            front = std::copy_backward(block->commands.begin(), block->commands.end(), front);
        }
        return Suffix(std::move(word));
    }

    /// `fork` followed by `word`, on as many of this trace's blocks as agree with it.
    [[nodiscard]] CommandTrace rebuilt(const Block* fork, const Word& word) const {
        const auto past = [&](const Block* block) {
            return word.begin() + static_cast<std::ptrdiff_t>(end_of(block) - end_of(fork));
        };
        CommandTrace result;
        result.base_ = base_;
        for (const Block* block = base_; block != fork; block = block->parent) {
            if (block->end - end_of(fork) > word.size() ||
                !std::equal(block->commands.begin(), block->commands.end(), past(block->parent))) {
                result.base_ = block->parent;
            }
        }
        result.tail_.assign(past(result.base_), word.end());
        return result;
    }

    const Block* base_ = nullptr;
    Word tail_;
};

}  // namespace confree::detail
