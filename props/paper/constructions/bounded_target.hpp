// The target that runs a model under the bounded construction.
#pragma once

#include <confree/check/harness/objects/object_target.hpp>
#include <confree/paper/snapshots/observed.hpp>
#include <confree/universal.hpp>

#include <chrono>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "short_rounds.hpp"

namespace confree::check {

template <std::size_t Commands, std::size_t Overlap>
struct FixedInterval {
    static void measure(const auto& /*object*/, const auto& copy) { copy(); }
    static std::size_t commands() { return Commands; }
    static std::size_t overlap() { return Overlap; }
};

/// The shipped steps, at sizes where a few calls reach checkpoints, the reuse of buffers, and
/// numbers past 2^32.
struct TinySteps : confree::detail::BoundedSteps {
    static constexpr std::uint64_t origin = (std::uint64_t{1} << 32) - 3;
    static constexpr std::size_t announcements_per_sweep = 1;
    using Interval = FixedInterval<2, 2>;
};

/// `Universal` with those sizes and no back-off, as the target `bounded`.
Target bounded_target(const Model& model);

/// `Universal` with the shipped sizes and `Backoff`, as the target `bounded-defaults`. Only the
/// clock that times its copies is made up, so that runs repeat.
Target bounded_defaults_target(const Model& model);

namespace detail {

/// Keeps the calls and the rounds of a run, to judge them.
class BoundedImplementation : public Implementation {
public:
    explicit BoundedImplementation(std::size_t processes);

    std::string invoke(ProcessId self, const Machine::Op& op) final;
    std::vector<ProcessId> order(const Execution& execution) final;
    void judge(Execution& execution) final;

    // These are for the run on this thread.
    static void enter(ShortTrace brought, std::uint64_t round, std::vector<std::uint32_t> input);
    static void leave(ShortTrace output, std::array<ProcessSet, 2> scans);
    /// The current call is no command, and sees that many.
    static void read_after(std::uint64_t commands);

private:
    virtual std::string call(ProcessId self, const Machine::Op& op) = 0;

    ShortRounds log_;
    Violations violations_;
};

/// A copy seems to take up to 6 µs, so that the intervals between checkpoints vary.
struct MadeUpClock {
    static std::chrono::nanoseconds now();
};

struct DefaultSteps : confree::detail::BoundedSteps {
    using Interval = confree::detail::bounded::CopyCostInterval<MadeUpClock>;
};

template <class Steps>
struct ProbedBounded : Steps {
    /// A Machine always has `reads_only`, so this is set for the object within.
    static inline thread_local std::memory_order read_length_order;

    static std::string read(Machine& state, const Machine::Op& op, const auto& prefix) {
        BoundedImplementation::read_after(prefix.length - Steps::origin);
        return Steps::read(state, op, prefix);
    }

    static std::uint64_t next_round(const auto& gca) {
        const std::uint64_t round = Steps::next_round(gca);
        BoundedImplementation::enter(position(gca, false), round - Steps::origin, gca.input());
        return round;
    }

    static bool commits(auto& gca) {
        const bool committed = Steps::commits(gca);
        BoundedImplementation::leave(position(gca, committed),
                                     {owners(gca.inputs()), owners(gca.candidates())});
        return committed;
    }

    static ProcessSet owners(const auto& scan) {
        ProcessSet all = 0;
        for (const auto& entry : scan) all |= only(entry.process);
        return all;
    }

    static ShortTrace position(const auto& gca, bool committed) {
        const auto& [round, suffix] = gca.position();
        auto prefix = gca.prefix().applied;
        for (auto& count : prefix) count -= Steps::origin;
        return {gca.self(), round - Steps::origin, committed, std::move(prefix), suffix};
    }
};

template <class Steps, class Manager>
std::unique_ptr<Implementation> make_bounded(std::size_t processes, const Machine& initial) {
    struct Adapter final : BoundedImplementation {
        Adapter(std::size_t n, const Machine& machine)
            : BoundedImplementation(n), construction(n, machine) {}

        std::string call(ProcessId self, const Machine::Op& op) override {
            ProbedBounded<Steps>::read_length_order =
                op.alphabet->has_reads() ? Steps::read_length_order : Steps::length_order;
            return construction.process(self).invoke(op);
        }

        Universal<Machine, Memory, Manager, ProbedBounded<Steps>> construction;
    };
    return std::make_unique<Adapter>(processes, initial);
}

using MakeBounded = std::function<std::unique_ptr<Implementation>(std::size_t, const Machine&)>;

Target bounded_target(const Model& model, const MakeBounded& make);
/// `bounded` for a model that declares reads, under the name `bounded-reads`.
Target reading_target(Target bounded);
/// The target `bounded` on the object `scarce`.
Target scarce_bounded_target();

}  // namespace detail

/// `Universal` with some of its steps or sizes replaced.
template <std::derived_from<confree::detail::BoundedSteps> Steps>
Target bounded_target(const Model& model) {
    return detail::bounded_target(model, detail::make_bounded<Steps, NoBackoff>);
}

}  // namespace confree::check
