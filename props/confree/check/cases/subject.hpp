// The kinds of code that a target can test.
#pragma once

#include <confree/check/base/random.hpp>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "case.hpp"
#include "execution.hpp"
#include "sizes.hpp"

namespace confree::check::detail {

/// The lines that a case file has after its header.
struct Syntax {
    /// What begins the lines that fill `Case::programs`: `p` for p1, p2 and so on, or a whole
    /// keyword. Empty if there are no such lines.
    std::string_view words = "p";
    bool own_names = false;    ///< The case names its operations. Otherwise the target does.
    bool conflicts = false;    ///< The case says which of its names conflict. Otherwise all do.
    bool single_name = false;  ///< Each word is exactly one name.
    bool arguments = false;
    bool schedule = true;

    [[nodiscard]] bool has_words() const { return !words.empty(); }
    [[nodiscard]] bool numbers_words() const { return words == "p"; }
};

/// What a number of runs had in them.
struct RunCounts {
    std::uint64_t runs = 0;
    std::uint64_t undecided = 0;
    std::string why_undecided;  ///< Of the last undecided run.
    bool called = false;        ///< Some process made a call.
    bool rivals = false;        ///< In some run, two processes made calls.
    bool interleaved = false;   ///< In such a run, a call touched memory that the simulator sees.

    /// `3 of 10 runs have no verdict.`, and why.
    [[nodiscard]] std::string undecided_sentence() const;
};

/// A kind of subject, such as the calls of a concurrent object or a whole program.
///
/// It holds all that differs between the kinds: what a case says, how one is generated, what a run
/// of it needs and how a report speaks of it. Parsers, searches and reports ask it, and never test
/// `Target::input`. A subject has no state.
///
/// For example, `p1 inc read` is two calls of an object, but one call that proposes a word. So
/// `calls_of` gives 2 in the one subject and 1 in the other, and the runner need not know why.
class Subject {
public:
    explicit Subject(Syntax given) : syntax(given) {}
    virtual ~Subject() = default;

    const Syntax syntax;

    // Cases.

    /// A valid case with its schedule, in that memory model or else a random one.
    [[nodiscard]] virtual Case generate(std::shared_ptr<const Target> target, CaseSize size,
                                        Random& random,
                                        std::optional<MemoryModel> memory) const = 0;
    /// The sizes other than `small` that the target wants.
    [[nodiscard]] virtual std::vector<CaseSize> large_sizes(const Target& target) const;
    /// The case with the shortest text that still tests something.
    [[nodiscard]] virtual Case least_case(std::shared_ptr<const Target> target) const = 0;

    // Runs.

    /// Whether each name in a process's word is one call, so that calls can be added and removed.
    [[nodiscard]] virtual bool has_call_lists() const { return false; }
    /// Whether a run begins with one process, which starts the others. Those never crash.
    [[nodiscard]] virtual bool starts_threads() const { return false; }
    /// Whether its runs are meant to interleave the steps of several processes.
    [[nodiscard]] virtual bool is_concurrent() const { return true; }
    /// Whether a call must return within `Target::bounds`.
    [[nodiscard]] virtual bool has_step_bounds() const { return true; }
    /// The calls that a process with that word makes.
    [[nodiscard]] virtual std::size_t calls_of(const Word& /*word*/) const { return 1; }
    /// The calls of a whole run in which so many processes take part.
    [[nodiscard]] virtual std::size_t total_calls(const Case& /*input*/,
                                                  std::size_t processes) const {
        return processes;
    }
    /// The size of the data that a call works on between two steps, in operations.
    [[nodiscard]] virtual std::size_t data_size(const Case& /*input*/) const { return 0; }
    [[nodiscard]] virtual std::size_t most_steps() const { return limits::steps; }

    // Searches.

    /// A hash of what the run has produced. Empty if the run does not count as an outcome.
    [[nodiscard]] virtual std::optional<std::uint64_t> outcome(const Case& input,
                                                               const Execution& execution) const;
    /// Why those runs say nothing about any property, or else empty. `generated` is whether the
    /// search made the cases itself, and `hopeless` whether it gave up on runs that never end.
    [[nodiscard]] virtual std::string why_untested(const RunCounts& counts, bool generated,
                                                   bool hopeless) const;

    // Reports.

    [[nodiscard]] virtual std::string call_label(const Case& input,
                                                 const CallRecord& call) const = 0;
    /// Empty for a call that is pending or has no result.
    [[nodiscard]] virtual std::string call_result(const Case& input, const Execution& execution,
                                                  const CallRecord& call) const;
    /// The lines that sum up a run. By default there is one per process, with its calls.
    [[nodiscard]] virtual std::vector<std::string> results(const Case& input,
                                                           const Execution& execution) const;
    /// For the page of a run whose violations have no drawings of their own.
    [[nodiscard]] virtual std::vector<Drawing> drawings(const Case& /*input*/,
                                                        const Execution& /*execution*/) const {
        return {};
    }
};

/// The calls of a concurrent object.
const Subject& calls_subject();
/// The calls of a sequential object, which are made one after another to check its conflicts.
const Subject& relation_subject();
/// An ordinary program, with its own `main` and threads.
const Subject& program_subject();

/// The subject that `Target::input` stands for. That enumeration also names the paper's subjects,
/// so this function is defined above the engine, in paper/suite/subjects.cpp.
const Subject& subject_of(const Target& target);

inline const Subject& subject_of(const Case& input) { return subject_of(*input.target); }

/// The most steps of a run, after which it has no verdict.
std::size_t step_limit(const Case& input);

}  // namespace confree::check::detail
