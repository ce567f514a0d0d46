// Short traces: a committed prefix, then at most one more command per process.
#pragma once

#include <confree/process.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace confree::detail::bounded {

template <class Object>
struct Command {
    Command(const typename Object::Op& called, ProcessId caller, std::uint64_t number)
        : op(called), process(static_cast<std::uint32_t>(caller)), sequence(number) {}

    typename Object::Op op;
    std::uint32_t process;
    std::uint64_t sequence;
};

/// A committed trace. These form a chain, so the length alone tells two of them apart.
struct Prefix {
    std::uint64_t length = 0;
    std::uint64_t round = 0;             ///< A round that committed it.
    std::vector<std::uint64_t> applied;  ///< Per process, its last sequence number.
};

/// The commands that follow a prefix, as process indices: p stands for the first command of p that
/// the prefix lacks.
using Suffix = std::vector<std::uint32_t>;

/// x ← y. For a command or two, this costs a fraction of the vector's own assignment.
inline void assign(Suffix& x, const Suffix& y) {
    x.clear();
    for (const std::uint32_t p : y) x.push_back(p);
}

/// The commands that one process knows to follow its prefix, and the lattice of suffixes over them.
/// It works in place, so that a round allocates nothing.
///
/// A suffix names each process at most once, and only those whose command the frontier `knows`. Two
/// suffixes are the same trace if they differ only by swaps of adjacent commands that commute.
///
/// For example, the next commands of processes 0, 1 and 2 are inc, inc and read. Then [0 1] equals
/// [1 0], and the GLB of [0 1] and [1 2] is [1]. Those two have no LUB, since past [1] one has an
/// inc where the other has a read.
template <class Object>
class Frontier {
public:
    explicit Frontier(std::size_t processes) : next_(processes), common_(processes) {}

    [[nodiscard]] bool knows(ProcessId p, const Prefix& prefix) const {
        return next_[p] && next_[p]->sequence > prefix.applied[p];
    }
    [[gnu::noinline]] void learn(const Command<Object>& command) {
        next_[command.process].emplace(command);
    }
    const Command<Object>& operator[](ProcessId p) const { return *next_[p]; }

    /// Drops from x the commands that a longer prefix now holds. It must come before `learn`, which
    /// makes an index stand for the next command of its process.
    void rebase(Suffix& x, const Prefix& prefix) const {
        std::erase_if(x, [&](ProcessId p) { return !knows(p, prefix); });
    }

    bool below(const Suffix& x, const Suffix& y) { return mark_common(x, y) == x.size(); }
    bool equal(const Suffix& x, const Suffix& y) {
        return x.size() == y.size() && (x == y || below(x, y));
    }

    /// Two traces are compatible if, past their GLB, each command of one commutes with each command
    /// of the other.
    bool joinable(const Suffix& x, const Suffix& y) {
        if (x.empty() || below(x, y)) return true;
        for (const ProcessId p : x) {
            for (const ProcessId q : y) {
                if (!common_[p] && !common_[q] && depends(p, q)) return false;
            }
        }
        return true;
    }

    static void clear(Suffix& x) { x.clear(); }

    /// x ← x ⊓ y.
    void meet(Suffix& x, const Suffix& y) {
        mark_common(x, y);
        std::erase_if(x, [&](ProcessId p) { return !common_[p]; });
    }

    /// x ← x ⊔ y, for compatible traces.
    static void join(Suffix& x, const Suffix& y) {
        for (const std::uint32_t p : y) include(x, p);
    }

    bool try_join(Suffix& x, const Suffix& y) {
        if (!joinable(x, y)) return false;
        join(x, y);
        return true;
    }

    static void include(Suffix& x, std::uint32_t p) {
        for (const std::uint32_t known : x) {
            if (known == p) return;
        }
        x.push_back(p);
    }

private:
    [[nodiscard]] bool depends(ProcessId p, ProcessId q) const {
        return p == q || Object::conflicts(next_[p]->op, next_[q]->op);
    }

    /// Whether p is in x and could come first, once the marked commands are gone.
    [[nodiscard]] bool leads(const Suffix& x, ProcessId p) const {
        const auto first = std::find_if(x.begin(), x.end(),
                                        [&](ProcessId q) { return !common_[q] && depends(q, p); });
        return first != x.end() && *first == p;
    }

    /// Marks the commands of the GLB, and counts them.
    std::size_t mark_common(const Suffix& x, const Suffix& y) {
        std::fill(common_.begin(), common_.end(), false);
        std::size_t count = 0;
        for (const ProcessId p : x) {
            common_[p] = leads(x, p) && leads(y, p);
            count += common_[p];
        }
        return count;
    }

    std::vector<std::optional<Command<Object>>> next_;  // Per process.
    std::vector<unsigned char> common_;                 // Per process, the marks of `mark_common`.
};

}  // namespace confree::detail::bounded
