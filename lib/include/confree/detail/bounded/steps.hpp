// The sizes, memory orders and decisions of the bounded construction; see docs/universal.md.
#pragma once

#include <confree/detail/bounded/interval.hpp>
#include <confree/detail/gca_rules.hpp>
#include <confree/memory.hpp>
#include <confree/process.hpp>

#include <atomic>
#include <cstddef>
#include <cstdint>

namespace confree::detail {

struct BoundedSteps {
    /// Rounds, sequence numbers and trace lengths count on from here.
    static constexpr std::uint64_t origin = 0;
    /// How many announcements share one look at the readers' pins.
    static constexpr std::size_t announcements_per_sweep = 16;
    using Interval = bounded::CopyCostInterval<>;

    // Each of these stores is followed by a load that must not overtake it.
    static constexpr std::memory_order input_order = std::memory_order_seq_cst;
    static constexpr std::memory_order candidate_order = std::memory_order_seq_cst;
    static constexpr std::memory_order pin_order = std::memory_order_seq_cst;
    static constexpr std::memory_order publish_order = std::memory_order_seq_cst;
    // Those loads, with `pin_holds`, are seq_cst too.
    static std::uint64_t read_tag(const auto& tag) { return tag.load(); }
    static std::uint64_t read_pin(const auto& pin) { return pin.load(); }

    /// Whoever acquires a word of a slot then finds the tag that retired its half.
    static constexpr std::memory_order word_order = std::memory_order_release;
    /// The same goes for the word with a slot's size and flag, which may be all that is new.
    static constexpr std::memory_order shape_order = std::memory_order_release;
    static std::uint64_t read_shape(const auto& shape) { return shape.load(); }
    /// It hands over a buffer. Only the last one before a sweep needs `publish_order`.
    static constexpr std::memory_order early_publish_order = std::memory_order_release;
    /// The reads come before any reuse, and a pin that lingers only spares a buffer.
    static constexpr std::memory_order unpin_order = std::memory_order_release;
    /// It hands over the log. The rounds have fixed the order already, so a process that misses
    /// this store to S only commits the same commands again.
    static constexpr std::memory_order length_order = std::memory_order_release;
    /// The same store, where reads look at S alone: it must be visible before its call returns.
    static constexpr std::memory_order read_length_order = std::memory_order_seq_cst;
    /// It hands over the response, and no load of the sender depends on it.
    static constexpr std::memory_order answer_order = std::memory_order_release;

    // Rounds.

    using Rules = GcaRules;

    static bool helps(ProcessId /*self*/, ProcessId /*other*/) { return true; }

    static std::uint64_t next_round(const auto& gca) { return gca.position().round + 1; }

    static bool commits(auto& gca) { return Rules::commits(gca); }

    static bool collects_again(bool grew) { return grew; }

    /// A slot from a later round may have hidden an entry of this one, so it is not ⊥.
    static bool overtaken(std::uint64_t round, std::uint64_t seen) { return seen > round; }

    /// Any proposal to a round extends all earlier commits, so it can stand for an output of the
    /// round before.
    static void jump(auto& at, std::uint64_t round, auto& proposal) {
        at.round = round - 1;
        at.trace.swap(proposal);
    }

    /// Going back to the round of an older commit would enter a one-shot GCA twice.
    static bool supersedes(std::uint64_t committed, std::uint64_t round) {
        return committed >= round;
    }

    /// A suffix means nothing to a process that lacks part of its base.
    static bool knows_base(std::uint64_t base, std::uint64_t length) { return base <= length; }

    /// A call returns only once its command is in S. That keeps every process within one command
    /// of S, and so bounds the suffixes.
    static bool may_return(std::uint64_t published, std::uint64_t needed) {
        return published >= needed;
    }

    // Reads.

    /// The second try of a process that runs alone succeeds.
    static bool tries_to_read(unsigned failures) { return failures < 2; }

    /// Every call that has returned is in S, and so is all that an earlier read has seen.
    static bool is_current(auto& replicas, ProcessId self) { return replicas.catch_up(self); }

    static decltype(auto) read(auto& state, const auto& op, const auto& /*prefix*/) {
        return state.apply(op);
    }

    // Checkpoints.

    /// Logs order commuting commands differently, so a position does not tell what is missing.
    static bool lacks(const auto& prefix, const auto& command, std::uint64_t /*position*/) {
        return command.sequence > prefix.applied[command.process];
    }

    static void save(auto& saved, const auto& state) { saved = state; }
    static void restore(auto& state, const auto& saved) { state = saved; }

    // Reuse of buffers.

    /// A slot is written in the half that readers are not directed to.
    static std::uint64_t next_half(std::uint64_t half) { return 1 - half; }

    /// Relaxed: the words were acquired, so after a newer one this cannot read the old tag.
    static bool slot_intact(const auto& tag, std::uint64_t seen) {
        return load_relaxed(tag) == seen;
    }

    /// A pin protects a buffer only if that was still current once the pin was visible.
    static bool pin_holds(const auto& current, std::uint64_t seen) {
        return current.load() == seen;
    }

    static bool heeds(ProcessId /*reader*/) { return true; }

    static bool reusable(bool current, bool pinned) { return !current && !pinned; }
};

}  // namespace confree::detail
