// The target that runs a model under the bounded construction.
#pragma once

#include <confree/check/object_target.hpp>
#include <confree/universal.hpp>

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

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

/// `Universal`, as the target `bounded`.
Target bounded_target(const Model& model);

namespace detail {

/// What a process got from a round: a committed prefix, named by the number of commands of each
/// process, and then the next command of each process in `suffix`.
struct ShortOutput {
    std::size_t process;
    std::uint64_t round;
    bool committed;
    std::vector<std::uint64_t> prefix;
    std::vector<std::uint32_t> suffix;
};

/// Keeps the calls and the outputs of a run, to judge `one-shot` and `chain`.
class BoundedImplementation : public Implementation {
public:
    explicit BoundedImplementation(std::size_t processes) : calls_(processes) {}

    std::string invoke(ProcessId self, const Machine::Op& op) final;
    void judge(Execution& execution) final;

    /// Records an output for the run on this thread. Its numbers count from `origin`.
    static void record(ShortOutput output, std::uint64_t origin);

private:
    virtual std::string call(ProcessId self, const Machine::Op& op) = 0;

    std::vector<std::vector<Machine::Op>> calls_;
    std::vector<ShortOutput> outputs_;
};

template <class Steps>
struct ProbedBounded : Steps {
    // What a process brings to a round stands for an output of the one before, also after a jump.
    static std::uint64_t next_round(const auto& gca) {
        const std::uint64_t round = Steps::next_round(gca);
        record(gca, false);
        enter_round(round - Steps::origin);
        return round;
    }

    static bool commits(auto& gca) {
        const bool committed = Steps::commits(gca);
        record(gca, committed);
        leave_round(committed);
        return committed;
    }

    static void record(const auto& gca, bool committed) {
        const auto& [round, suffix] = gca.position();
        BoundedImplementation::record({gca.self(), round, committed, gca.prefix().applied, suffix},
                                      Steps::origin);
    }
};

Target bounded_target(const Model& model,
                      std::unique_ptr<Implementation> (*make)(std::size_t, const Machine&));

}  // namespace detail

/// `Universal` with some of its steps or sizes replaced.
template <std::derived_from<confree::detail::BoundedSteps> Steps>
Target bounded_target(const Model& model) {
    struct Adapter final : detail::BoundedImplementation {
        Adapter(std::size_t n, const Machine& initial)
            : BoundedImplementation(n), construction(n, initial) {}

        std::string call(ProcessId self, const Machine::Op& op) override {
            return construction.process(self).invoke(op);
        }

        Universal<Machine, Memory, NoBackoff, detail::ProbedBounded<Steps>> construction;
    };
    return detail::bounded_target(
        model, [](std::size_t n, const Machine& initial) -> std::unique_ptr<Implementation> {
            return std::make_unique<Adapter>(n, initial);
        });
}

}  // namespace confree::check
