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

/// A slot names commands and holds no operations, so all of it fits in atomic words: a tag, then
/// two halves, each with a base length, a size and flag, and a word per command. A writer that
/// stops halfway leaves the tagged half whole.
template <class Memory, class Steps>
class Slots {
public:
    using Word = typename Memory::template Atomic<std::uint64_t>;
    /// Twice the round, plus the half.
    using Tag = std::uint64_t;

    explicit Slots(std::size_t processes)
        : half_words_(2 + processes),
          slot_words_(line_words + 1 + 2 * half_words_),
          words_(processes * slot_words_ + line_words) {}

    [[nodiscard]] Tag tag(ProcessId p) const { return Steps::read_tag(*slot(p)); }
    static std::uint64_t round_of(Tag tag) { return tag / 2; }

    /// For `write`. Its owner keeps it, since a store whose address comes late can hold up loads.
    Word* slot(ProcessId p) { return &words_[p * slot_words_ + line_words]; }

    void write(Word* own, std::uint64_t round, const Prefix& base, const Entry& entry,
               std::memory_order order) {
        // Relaxed: only this process stores its tag.
        const std::uint64_t half = Steps::next_half(load_relaxed(*own) % 2);
        Word* word = own + 1 + half * half_words_;
        // Relaxed: bases only grow, so a reader that gets a later one at worst gives up.
        (word++)->store(base.length, std::memory_order_relaxed);
        (word++)->store(2 * entry.trace.size() + (entry.compatible ? 1 : 0), Steps::shape_order);
        for (const ProcessId p : entry.trace) (word++)->store(next_of(p, base), Steps::word_order);
        own->store(2 * round + half, order);
    }

    /// Reads the entry with that tag as a suffix of `prefix`, which was committed in an earlier
    /// round. False if the entry has been replaced, or builds on a longer prefix.
    bool read(Tag tag, const Prefix& prefix, Entry& entry) const {
        const Word* word = slot(entry.process) + 1 + tag % 2 * half_words_;
        // Relaxed, like the store of the base: bases only grow.
        if (!Steps::knows_base(load_relaxed(*word++), prefix.length)) return false;
        const std::uint64_t shape = Steps::read_shape(*word++);
        entry.compatible = shape % 2 != 0;
        entry.trace.clear();
        for (const Word* end = word + shape / 2; word != end; ++word) {
            const std::uint64_t name = word->load();
            const auto p = static_cast<std::uint32_t>(name / 2);
            if (name == next_of(p, prefix)) entry.trace.push_back(p);
        }
        return Steps::slot_intact(*slot(entry.process), tag);
    }

private:
    static constexpr std::size_t line_words = 8;  // The gap that keeps slots on their own lines.

    // The entry extends the reader's prefix, which so has at most one more command of p than the
    // entry's base. The parity of the sequence number tells whether it has.
    static std::uint64_t next_of(ProcessId p, const Prefix& prefix) {
        return 2 * p + prefix.applied[p] % 2;
    }

    [[nodiscard]] const Word* slot(ProcessId p) const {
        return &words_[p * slot_words_ + line_words];
    }

    std::size_t half_words_;
    std::size_t slot_words_;
    std::vector<Word> words_;
};

}  // namespace confree::detail::bounded
