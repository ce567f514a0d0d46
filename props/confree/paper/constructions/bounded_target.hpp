// The target that runs a model under the bounded construction.
#pragma once

#include <confree/check/harness/objects/object_target.hpp>
#include <confree/paper/snapshots/observed.hpp>
#include <confree/universal.hpp>

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "short_rounds.hpp"

namespace confree::check {

/// A checkpoint after every so many commands, whatever they and the object weigh.
template <std::size_t Commands, std::size_t Overlap>
struct FixedInterval {
    static void measure(const auto& /*object*/, const auto& copy) { copy(); }
    template <class Object>
    static std::size_t weigh(const auto& /*op*/, const auto& copy) {
        copy();
        return 0;
    }
    static std::size_t commands() { return Commands; }
    static std::size_t bytes() { return SIZE_MAX; }
    static std::size_t overlap() { return Overlap; }
};

namespace detail {

/// `Interval` for a process's first 512 checkpoints, and then a sixteenth longer with each. An
/// object may grow with every call, and copying it at a fixed interval would take quadratic time.
template <class Interval>
class GrowingInterval : public Interval {
public:
    void measure(const auto& object, const auto& copy) {
        Interval::measure(object, copy);
        if (++checkpoints_ > 512) extra_ += 1 + commands() / 16;
    }
    [[nodiscard]] std::size_t commands() const { return Interval::commands() + extra_; }
    [[nodiscard]] std::size_t overlap() const { return Interval::overlap() + extra_; }

private:
    std::size_t checkpoints_ = 0;
    std::size_t extra_ = 0;
};

}  // namespace detail

/// The shipped steps, at sizes where a few calls reach checkpoints, the reuse of buffers, and
/// numbers past 2^32.
struct TinySteps : confree::detail::BoundedSteps {
    static constexpr std::uint64_t origin = (std::uint64_t{1} << 32) - 3;
    static constexpr std::size_t announcements_per_sweep = 1;
    using Interval = detail::GrowingInterval<FixedInterval<2, 2>>;
};

/// `Universal` with those sizes and no back-off, as the target `bounded`.
Target bounded_target(const Model& model);

/// `Universal` with the shipped sizes and `Backoff`, as the target `bounded-defaults`. Only the
/// size of the object is made up, so that runs repeat.
Target bounded_defaults_target(const Model& model);

namespace detail {

/// Keeps the calls and the rounds of a run, to judge them.
class BoundedImplementation : public Implementation {
public:
    explicit BoundedImplementation(std::size_t processes);

    std::string invoke(ProcessId self, const Machine::Op& op) final;
    std::vector<ProcessId> order(const Execution& execution) final;
    void judge(Execution& execution) final;

    // Steps are static functions, so they report through these to the run that is on this thread.
    static void enter(ShortTrace brought, std::uint64_t round, std::vector<std::uint32_t> input);
    static void leave(ShortTrace output, std::array<ProcessSet, 2> scans);
    /// The current call is no command, and sees that many.
    static void read_after(std::uint64_t commands);
    /// The next in a sequence that depends only on the number of processes.
    static std::size_t made_up_size();

private:
    virtual std::string call(ProcessId self, const Machine::Op& op) = 0;

    ShortRounds log_;
    Violations violations_;
    std::uint64_t sizes_given_;
};

/// An object seems to take up to 8 KiB, so that the intervals between checkpoints vary.
struct MadeUpSizes {
    static std::size_t of_object(const Machine& /*object*/, const auto& copy) {
        copy();
        return BoundedImplementation::made_up_size();
    }
    template <class Object>
    static std::size_t of_operation(const Machine::Op& /*op*/, const auto& copy) {
        copy();
        return 0;
    }
};

struct DefaultSteps : confree::detail::BoundedSteps {
    using Interval = GrowingInterval<confree::detail::bounded::CopyCostInterval<MadeUpSizes>>;
};

/// Records the reads and the rounds of a run, and leaves the decisions to `Steps`.
template <class Steps>
struct ProbedBounded : Steps {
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

/// `Universal` compiles to other code, with a weaker store to S, for an object without
/// `reads_only`. A Machine always has that function, so this stands in for it if the object within
/// has none.
struct MachineWithoutReads : Machine {
    explicit MachineWithoutReads(const Machine& machine) : Machine(machine) {}
    static bool reads_only(const Op& op) = delete;
};

template <class Construction, class Object>
std::unique_ptr<Implementation> make_bounded(std::size_t processes, const Machine& initial) {
    struct Adapter final : BoundedImplementation {
        Adapter(std::size_t n, const Machine& machine)
            : BoundedImplementation(n), construction(n, Object(machine)) {}

        std::string call(ProcessId self, const Machine::Op& op) override {
            return construction.process(self).invoke(op);
        }

        Construction construction;
    };
    return std::make_unique<Adapter>(processes, initial);
}

using MakeBounded = std::function<std::unique_ptr<Implementation>(std::size_t, const Machine&)>;

/// Chooses the instance of `Universal` that fits the model. Mutants pass a copy of that template.
template <class Steps, class Manager,
          template <class, class, class, class> class Template = Universal>
MakeBounded bounded_maker(const Model& model) {
    using Probe = ProbedBounded<Steps>;
    if (model.operations->has_reads()) {
        return make_bounded<Template<Machine, Memory, Manager, Probe>, Machine>;
    }
    return make_bounded<Template<MachineWithoutReads, Memory, Manager, Probe>, MachineWithoutReads>;
}

Target bounded_target(const Model& model, const MakeBounded& make);
/// `bounded` for a model that declares reads, under the name `bounded-reads`.
Target reading_target(Target bounded);
/// The target `bounded` on the object `scarce`.
Target scarce_bounded_target();

}  // namespace detail

/// `Universal` with some of the sizes or steps of `TinySteps` replaced.
template <std::derived_from<confree::detail::BoundedSteps> Steps>
Target bounded_target(const Model& model) {
    return detail::bounded_target(model, detail::bounded_maker<Steps, NoBackoff>(model));
}

}  // namespace confree::check
