// The ways in which code under test reaches the simulator.
#pragma once

#include <confree/check/cases/execution.hpp>
#include <confree/check/cases/target.hpp>

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace confree::check::detail {

/// This class serves code that is written on check::Memory. Code that confree-c++ has built comes
/// through hooks instead, and programs/run/ derives the runtimes for that.
class Runtime {
public:
    struct Rules {
        /// The code comes through hooks, which look for its spins and name its variables. No
        /// exception can leave a hook, so a crashed process is not unwound.
        bool hooked;
        /// The processes are the threads of one program, whose memory begins afresh in each run. A
        /// fault in one thread ends them all, and a thread's start and end are no call or return.
        bool whole_program;
    };

    /// The runtime of the hooks, in an executable that confree-c++ has built. There is one at most.
    static inline Runtime* installed = nullptr;
    static Runtime& of(const Target& target);

    Runtime() : Runtime(Rules{false, false}) {}
    explicit Runtime(Rules given, std::vector<std::string> not_seen = {})
        : rules(given), unseen(std::move(not_seen)) {}
    virtual ~Runtime() = default;

    [[nodiscard]] virtual bool serves(const Target& /*target*/) const { return true; }
    /// Just before the first step of a run with so many processes.
    virtual void begin_run(std::size_t /*processes*/) {}
    /// Just after the last step. Adds what the hooks have found, and throws InputError if they have
    /// refused the run.
    virtual void end_run(Execution& /*execution*/) {}

    /// The sentence with which a verdict names `unseen`. Empty if there is nothing to name.
    [[nodiscard]] std::string unseen_sentence() const;

    const Rules rules;
    /// A short phrase for each kind of access that the code makes without the simulator's knowing.
    const std::vector<std::string> unseen;
};

}  // namespace confree::check::detail
