// Compiles a source so that it announces each of its accesses to the simulator.
#pragma once

#include <string>

#include "command_line.hpp"
#include "compiler.hpp"

namespace confree::driver {

/// Clang gets confree's own pass if one was built for its release. Otherwise, and with GCC, the
/// hooks are those of ThreadSanitizer, without optimisation, since that runs before them.
class Instrumenter {
public:
    Instrumenter(const Compiler& compiler, const CommandLine& command);

    /// For a command that does not link: gives the output that the command asks for.
    void compile(const Argument& source) const;
    /// For a command that links: makes that object file.
    void compile_for_link(const Argument& source, const std::string& object) const;

private:
    /// `tail` names the outputs.
    [[nodiscard]] Words command_for(const Argument& source, const Words& tail) const;
    void run(const Argument& source, const Words& tail) const;
    [[nodiscard]] bool needs_optimiser(const Argument& source) const;
    void make_object(const Argument& source, Words tail, const std::string& object) const;
    [[nodiscard]] Words hook_options(const Argument& source) const;
    [[nodiscard]] std::string usable_pass() const;

    const Compiler& compiler_;
    const CommandLine& command_;
    Compiler::Version version_;
    std::string pass_;  // Empty if there is none.
};

}  // namespace confree::driver
