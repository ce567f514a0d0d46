// The properties of the rounds inside `Universal`, whose traces are a prefix and a short suffix.
#pragma once

#include <confree/check/cases/execution.hpp>
#include <confree/check/cases/model.hpp>
#include <confree/process.hpp>

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

namespace confree::check::detail {

/// A trace that a process has in a round: a committed prefix, named by the number of commands of
/// each process, and then the next command of each process in `suffix`.
struct ShortTrace {
    std::size_t process;
    std::uint64_t round;
    bool committed;
    std::vector<std::uint64_t> prefix;
    std::vector<std::uint32_t> suffix;
};

/// What the processes of one run have called, proposed and got back.
struct ShortRounds {
    /// One process's way through one GCA. A round that it abandons has no output.
    struct Passage {
        ShortTrace input;
        std::optional<std::size_t> output;  ///< Into `outputs`.
        std::array<ProcessSet, 2> scans{};  ///< Whose entries it saw in A and in B, if it returned.
    };

    /// A call that took no round.
    struct Read {
        ProcessId process;
        std::uint64_t after;  ///< That many commands.
    };

    explicit ShortRounds(std::size_t processes) : calls(processes), passages(processes) {}

    std::vector<std::vector<Machine::Op>> calls;
    std::vector<std::vector<Passage>> passages;
    /// Also what a process brings to a round, which stands for an output of the one before.
    std::vector<ShortTrace> outputs;
    std::vector<Read> reads;
};

struct ShortVerdict {
    Violations
        violations;  ///< Of `one-shot`, `chain`, `containment` and the six properties of GCA.
    std::vector<ProcessId> order;  ///< Whose the committed commands are, and the reads among them.
};

/// It shares no logic with the lattice in lib/.
ShortVerdict check_rounds(const ShortRounds& log, const Execution& execution);

}  // namespace confree::check::detail
