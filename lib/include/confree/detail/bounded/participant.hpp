// Algorithm 2 on short traces, as one process runs it round after round.
#pragma once

#include <confree/detail/bounded/frontier.hpp>
#include <confree/detail/bounded/slots.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace confree::detail::bounded {

/// The entries of a scan that are not ⊥, the scanner's own first. The next scan reuses the storage.
class Scan {
public:
    Scan(ProcessId self, std::size_t processes) : entries_(std::min(processes, preallocated)) {
        for (Entry& entry : entries_) entry.trace.reserve(entries_.size());
        own().process = self;
    }

    Entry& own() { return entries_.front(); }
    Entry* begin() { return entries_.data(); }
    Entry* end() { return begin() + size_; }
    [[nodiscard]] const Entry* begin() const { return entries_.data(); }
    [[nodiscard]] const Entry* end() const { return begin() + size_; }
    [[nodiscard]] bool alone() const { return size_ == 1; }
    [[nodiscard, gnu::noinline]] bool has(ProcessId p) const {
        return std::any_of(begin(), end(), [p](const Entry& entry) { return entry.process == p; });
    }

    void restart() { size_ = 1; }
    Entry& add(ProcessId p) {
        if (size_ == entries_.size()) entries_.emplace_back();
        entries_[size_].process = p;
        return entries_[size_++];
    }

private:
    // Room for every process in every scan would take memory cubic in their number.
    static constexpr std::size_t preallocated = 16;

    std::vector<Entry> entries_;
    std::size_t size_ = 1;
};

/// One process's side of the GCA objects of all rounds. Each `advance` runs Algorithm 2 for at most
/// one round, on suffixes of the process's committed prefix. Line numbers are those of Algorithm 2.
///
/// Invariants:
/// - The round only grows, and the process writes A and B at most once in each. So every round is a
///   one-shot GCA.
/// - Between rounds, the position's trace can stand for an output of the position's round.
/// - A scan can fail, and a step can throw, so a round is resumable. `phase_` says what has been
///   written, and only the scan after that is taken again. To the others this is a slow process.
///
/// For example, a process writes A in round 4, and its scan meets a slot of round 9. That slot may
/// have overwritten an entry of round 4, so the scan fails. The process takes the proposal in that
/// slot for its output of round 8, and its next `advance` enters round 9. To those who are still in
/// round 4, it has crashed.
template <class Object, class Memory, class Steps>
class Participant {
public:
    using Array = Slots<Memory>;

    /// The paper's pair (r, s).
    struct Position {
        std::uint64_t round;
        Suffix trace;
    };

    Participant(ProcessId self, const Prefix& prefix, Array& a, Array& b)
        : self_(self),
          processes_(prefix.applied.size()),
          prefix_(prefix),
          a_(a),
          b_(b),
          frontier_(processes_),
          at_{prefix.round, {}},
          inputs_(self, processes_),
          candidates_(self, processes_) {
        at_.trace.reserve(processes_);
        scratch_.trace.reserve(processes_);
    }

    [[nodiscard]] ProcessId self() const { return self_; }
    [[nodiscard]] const Prefix& prefix() const { return prefix_; }
    [[nodiscard]] const Position& position() const { return at_; }
    [[nodiscard]] const Suffix& input() const { return inputs_.begin()->trace; }
    [[nodiscard]] const Scan& inputs() const { return inputs_; }
    [[nodiscard]] const Scan& candidates() const { return candidates_; }
    Frontier<Object>& frontier() { return frontier_; }

    /// Takes account of a prefix that may have grown.
    void rebase() {
        // Going back to the round of an older commit would enter a one-shot GCA twice.
        if (prefix_.round >= at_.round) {
            at_.round = prefix_.round;
            at_.trace.clear();
            phase_ = Phase::idle;
        } else {
            rebase_traces();
        }
    }

    /// Goes on with the round, or begins the next. True if the position is now a committed trace.
    bool advance() {
        if (phase_ == Phase::idle) write_input();
        if (phase_ == Phase::input_written) {
            if (!scan(a_, inputs_)) return false;
            write_candidate();
        }
        if (!scan(b_, candidates_)) return false;
        if (candidates_.alone()) {
            assign(at_.trace, candidates_.own().trace);
        } else {
            merge_candidates();
        }
        const bool committed = Steps::commits(*this);
        phase_ = Phase::idle;
        return committed;
    }

    // The three tests of lines 7 and 8, for `Steps::commits`.
    bool unanimous() { return (inputs_.alone() && candidates_.alone()) || all_agree(); }
    [[gnu::noinline]] bool supported() {
        return Rules::supported(frontier_, at_.trace, inputs_, candidates_);
    }
    [[gnu::noinline]] bool unopposed() { return Rules::unopposed(candidates_); }

private:
    using Rules = typename Steps::Rules;
    enum class Phase { idle, input_written, candidate_written };

    // A call that runs alone needs none of the `noinline` functions; see `Universal::complete`.

    [[gnu::noinline]] void rebase_traces() {
        if (phase_ == Phase::idle) return frontier_.rebase(at_.trace, prefix_);
        for (Entry& input : inputs_) frontier_.rebase(input.trace, prefix_);
        frontier_.rebase(candidates_.own().trace, prefix_);
    }
    [[gnu::noinline]] bool merge_inputs(Suffix& candidate) {
        return Rules::candidate(frontier_, inputs_, candidate, scratch_.trace);
    }
    [[gnu::noinline]] void merge_candidates() {
        Rules::output(frontier_, candidates_, candidates_.own().trace, at_.trace);
    }
    [[gnu::noinline]] bool all_agree() {
        return Rules::unanimous(frontier_, input(), inputs_, candidates_);
    }

    /// Line 1, after appending the announced commands.
    void write_input() {
        Suffix& input = inputs_.own().trace;
        assign(input, at_.trace);
        for (std::uint32_t p = 0; p < processes_; ++p) {
            if (frontier_.knows(p, prefix_)) frontier_.include(input, p);
        }
        at_.round = Steps::next_round(*this);
        const auto tag = a_.prepare(own_a_, at_.round, prefix_, inputs_.own());
        // seq_cst, or two processes that write and then scan could each miss the other's entry.
        own_a_->store(tag, std::memory_order_seq_cst);
        phase_ = Phase::input_written;
    }

    /// Lines 3 and 4. For a scan with a single entry, they give that entry unchanged.
    void write_candidate() {
        Entry& own = candidates_.own();
        if (inputs_.alone()) {
            own.compatible = true;
            assign(own.trace, input());
        } else {
            own.compatible = merge_inputs(own.trace);
        }
        const auto tag = b_.prepare(own_b_, at_.round, prefix_, own);
        // seq_cst, like the store to A: the scan that follows must not overtake it.
        own_b_->store(tag, std::memory_order_seq_cst);
        phase_ = Phase::candidate_written;
    }

    /// Lines 2 and 5. Within a round a slot changes once, so a collect that finds nothing new is a
    /// snapshot. False if this process has fallen behind, in rounds, in commits or in commands.
    bool scan(const Array& array, Scan& seen) {
        seen.restart();
        for (bool grew = true; grew;) {
            grew = false;
            for (ProcessId p = 0; p < processes_; ++p) {
                if (p == self_ || (!seen.alone() && seen.has(p))) continue;
                const auto tag = array.tag(p);
                // A later round may have overwritten an entry of this one, so it is not ⊥.
                if (Array::round_of(tag) > at_.round) {
                    jump();
                    return false;
                }
                if (Array::round_of(tag) != at_.round) continue;
                if (!add(array, tag, p, seen)) return false;
                grew = true;
            }
        }
        return true;
    }

    [[gnu::noinline]] bool add(const Array& array, typename Array::Tag tag, ProcessId p,
                               Scan& seen) const {
        return read(array, tag, seen.add(p));
    }

    /// False also if the entry names a command whose announcement this process has not read.
    bool read(const Array& array, typename Array::Tag tag, Entry& entry) const {
        return array.read(tag, prefix_, entry) &&
               std::all_of(entry.trace.begin(), entry.trace.end(),
                           [&](ProcessId p) { return frontier_.knows(p, prefix_); });
    }

    /// Leaves this round for the highest one. To those who stay, that looks like a crash.
    [[gnu::noinline]] void jump() {
        typename Array::Tag highest = 0;
        for (ProcessId p = 0; p < processes_; ++p) {
            if (const auto tag = a_.tag(p); tag > highest) {
                highest = tag;
                scratch_.process = p;
            }
        }
        if (!read(a_, highest, scratch_)) return;
        // Any proposal to a round extends all earlier commits, so it can stand for an output of the
        // round before.
        at_.round = Array::round_of(highest) - 1;
        at_.trace.swap(scratch_.trace);
        phase_ = Phase::idle;
    }

    const ProcessId self_;
    const std::size_t processes_;
    const Prefix& prefix_;
    Array& a_;
    Array& b_;
    typename Array::Word* const own_a_ = a_.slot(self_);
    typename Array::Word* const own_b_ = b_.slot(self_);
    Frontier<Object> frontier_;
    Position at_;  // Within a round, its trace is scratch space.
    Phase phase_ = Phase::idle;
    Scan inputs_;
    Scan candidates_;
    Entry scratch_;
};

}  // namespace confree::detail::bounded
