// The array A or B of every round at once: one slot per process, tagged with its latest round.
#pragma once

#include <confree/detail/bounded/frontier.hpp>
#include <confree/memory.hpp>

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace confree::detail::bounded {

/// An entry of A or B.
struct Entry {
    ProcessId process = 0;
    Suffix trace;
    bool compatible = true;
};

/// Algorithm 2 has two fresh snapshot arrays for each round. To bound memory, a process here reuses
/// one slot per array, and tags it with the round. An entry names commands and holds no operations,
/// so it fits in atomic words. A slot has two halves, and its tag says which is current:
///
///     slot:  tag, half 0, half 1
///     half:  base, shape, a name for each command of the trace
///
/// The base is the length of the committed prefix that the trace extends. The shape is twice the
/// number of commands, plus the flag `compatible`.
///
/// Invariants:
/// - A writer fills the half that is not current, and then stores the tag. So a writer that stalls
///   leaves the current half whole.
/// - A slot's tag and its bases only grow.
/// - As with a seqlock, a read counts only if the tag is the same after it as before.
///
/// For example, a reader loads the tag (round 5, half 0) and stalls. The writer fills half 1 for
/// round 6, stores that tag, and begins to fill half 0 for round 7. If the reader now gets a word
/// of round 7, its second load of the tag finds round 6 or later, and the read fails.
template <class Memory>
class Slots {
public:
    using Word = typename Memory::template Atomic<std::uint64_t>;
    /// Twice the round, plus the half.
    using Tag = std::uint64_t;

    explicit Slots(std::size_t processes)
        : half_words_(2 + processes),
          slot_words_(gap_words + 1 + 2 * half_words_),
          words_(processes * slot_words_ + gap_words) {}

    /// seq_cst: a scan must not overtake the store of the scanner's own tag.
    [[nodiscard]] Tag tag(ProcessId p) const { return slot(p)->load(); }
    static std::uint64_t round_of(Tag tag) { return tag / 2; }

    /// The slot's first word, which is its tag. The owner keeps this pointer, since a processor can
    /// hold up loads behind a store whose address it is still computing.
    Word* slot(ProcessId p) { return &words_[p * slot_words_ + gap_words]; }

    /// Writes the entry to the half that is not current. Storing the returned tag publishes it.
    [[nodiscard]] Tag prepare(Word* own, std::uint64_t round, const Prefix& base,
                              const Entry& entry) {
        // Relaxed: only this process stores its tag.
        const std::uint64_t half = 1 - load_relaxed(*own) % 2;
        Word* word = own + 1 + half * half_words_;
        // Relaxed: bases only grow, so a reader that gets a later one at worst gives up.
        (word++)->store(base.length, std::memory_order_relaxed);
        // Release, for the shape and each name: a late reader of this half that gets one of these
        // words must then see that the tag has changed. The shape may be the only word that
        // differs.
        const std::uint64_t shape = 2 * entry.trace.size() + (entry.compatible ? 1 : 0);
        (word++)->store(shape, std::memory_order_release);
        for (const ProcessId p : entry.trace) {
            (word++)->store(name_of_next(p, base), std::memory_order_release);
        }
        return 2 * round + half;
    }

    /// Reads the entry with that tag as a suffix of `prefix`, which was committed in an earlier
    /// round. False if the entry has been replaced, or builds on a longer prefix.
    bool read(Tag tag, const Prefix& prefix, Entry& entry) const {
        const Word* word = slot(entry.process) + 1 + tag % 2 * half_words_;
        // Relaxed, like the store of the base: bases only grow.
        const std::uint64_t base = load_relaxed(*word++);
        // A suffix means nothing to a process that lacks part of its base.
        if (base > prefix.length) return false;
        const std::uint64_t shape = (word++)->load();
        entry.compatible = shape % 2 != 0;
        entry.trace.clear();
        for (const Word* end = word + shape / 2; word != end; ++word) {
            const std::uint64_t name = word->load();
            const auto p = static_cast<std::uint32_t>(name / 2);
            if (name == name_of_next(p, prefix)) entry.trace.push_back(p);
        }
        // Relaxed: the words were acquired, so after a newer word this cannot read the old tag.
        return load_relaxed(*slot(entry.process)) == tag;
    }

private:
    // A cache line, as the gap between two slots.
    static constexpr std::size_t gap_words = 8;

    /// Names p's first command past the prefix, by p and the parity of its sequence number. One bit
    /// is enough: an entry extends the reader's prefix, so that prefix has at most one more command
    /// of p than the entry's base. If it has, the names differ, and `read` drops the command.
    static std::uint64_t name_of_next(ProcessId p, const Prefix& prefix) {
        return 2 * p + prefix.applied[p] % 2;
    }

    [[nodiscard]] const Word* slot(ProcessId p) const {
        return &words_[p * slot_words_ + gap_words];
    }

    std::size_t half_words_;
    std::size_t slot_words_;
    std::vector<Word> words_;
};

}  // namespace confree::detail::bounded
