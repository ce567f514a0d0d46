// The record of one run: all that properties and reports may look at.
#pragma once

#include <confree/check/histories/search/history.hpp>
#include <confree/check/histories/search/precedence.hpp>
#include <confree/outcome.hpp>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "alphabet.hpp"
#include "schedule.hpp"

namespace confree::check {

enum class Action : std::uint8_t {
    load,
    store,
    update,  ///< A read-modify-write.
    write,   ///< Of one's own entry of a snapshot, at paper steps.
    scan,
    local,  ///< It touches no shared memory. If it is `fallible`, it offers `value` alternatives.
    flush,
    crash,
    fence,
    handoff,
    follow,  ///< A thread starts, or joins another. Its value is the step that it comes after.
};

/// What a step does to shared memory.
struct Access {
    Action action = Action::local;
    std::uint8_t site = 0;  ///< Roughly the line of the algorithm; the same in every run.
    std::uint32_t object = 0;

    bool operator==(const Access&) const = default;
};

struct Step {
    Access access;
    std::uint8_t process = 0;
    bool invokes = false;      ///< It is the first step of a call.
    bool returns = false;      ///< It is the last step of a call.
    std::uint32_t value = 0;   ///< The low bits of a number loaded or stored; 0 for anything else.
    std::uint32_t high = 0;    ///< Its high bits.
    std::uint16_t choice = 0;  ///< The choice that the step really made; see Move.
    bool fallible = false;     ///< It offered a choice other than that of a store to pass.
    std::uint8_t sender = 0;   ///< Of a hand-off.

    bool operator==(const Step&) const = default;
    [[nodiscard]] Move move() const {
        if (access.action == Action::crash) return {process, Move::Kind::crash};
        if (access.action == Action::flush) return {process, Move::Kind::flush};
        return {process, access.action == Action::handoff ? Move::Kind::handoff : Move::Kind::step,
                choice, sender};
    }
};

namespace detail {

/// Cells are numbered from 1 as they are made, so a number means the same under every schedule.
/// A cell that is older than the run gets its number when it is first used, with this bit added.
inline constexpr std::uint32_t inherited = 1U << 29;

inline std::uint64_t number_of(const Step& step) {
    return std::uint64_t{step.high} << 32 | step.value;
}

/// The objects of atomic sections have this bit, and those of single atomics do not.
inline constexpr std::uint32_t section_bit = 1U << 31;
/// The object of an atomic section that does not say what it touches.
inline constexpr std::uint32_t any_object = ~std::uint32_t{0};

/// Whether the step is one access to an atomic, and not a whole atomic section.
inline bool is_bare(const Step& step) {
    return step.access.object != 0 && (step.access.object & section_bit) == 0;
}

inline bool reads_only(Action action) { return action == Action::load || action == Action::scan; }

inline bool writes(Action action) {
    return action == Action::store || action == Action::update || action == Action::write;
}

inline bool is_step(const Step& step) { return step.move().kind == Move::Kind::step; }

}  // namespace detail

struct CallRecord {
    std::size_t process = 0;
    std::size_t index = 0;  ///< In the process's program.
    std::uint64_t first = 0;
    std::uint64_t last = never;
    std::uint64_t steps = 0;
    std::uint64_t rounds = 0;
    std::string result;  ///< As JSON.

    [[nodiscard]] bool pending() const { return last == never; }
};

/// One process's passage through one GCA of a construction.
struct RoundRecord {
    std::size_t process = 0;
    std::uint64_t round = 0;
    std::uint64_t first = 0;
    std::uint64_t last = never;
    bool committed = false;
};

/// A trace as a partial order: its occurrences, and which come directly before which.
struct Drawing {
    std::string title;
    std::vector<std::string> labels;
    std::vector<std::pair<std::size_t, std::size_t>> edges;
};

struct Violation {
    std::string property;
    std::string witness;               ///< One sentence that names the processes and values.
    std::vector<std::uint64_t> steps;  ///< The steps to blame; their calls are blamed with them.
    std::vector<Drawing> traces;
};

using Violations = std::vector<Violation>;

/// In the C++ model, two steps that happens-before does not order, and where that mattered.
struct MissingEdge {
    std::uint64_t from = 0;
    std::uint64_t to = 0;
    std::string explanation;
    /// A store and a load of it, which would have given the order had they synchronised.
    std::optional<std::pair<std::uint64_t, std::uint64_t>> link;
};

/// The answers of a `trace` case.
struct TraceBounds {
    Word glb;
    std::optional<Word> lub;
};

/// What a process has said of itself with `annotate`, after one of its steps.
struct Annotation {
    std::uint64_t step = 0;
    std::string tag;
    std::int64_t value = 0;
};

/// The steps of an endless run that come again and again. Those before them are its stem.
struct Lap {
    std::uint64_t first = 0;
    std::uint64_t end = 0;
    std::uint64_t count = 0;          ///< How many times in a row they were seen.
    std::vector<std::string> breaks;  ///< The progress conditions that repeating them violates.
};

class Observer;

/// `rounds`, `outputs` and `bounds` belong to the paper's suite. The engine only carries them.
struct Execution {
    std::vector<Step> steps;
    std::vector<CallRecord> calls;    ///< In order of invocation.
    std::vector<RoundRecord> rounds;  ///< In order of entry.
    ProcessSet crashed = 0;
    bool exhausted = false;  ///< It hit the step limit, or a check ran out of budget.

    std::vector<std::optional<Outcome<Word>>> outputs;  ///< Per process, for agreement targets.
    std::optional<TraceBounds> bounds;

    /// Of a narrated run: what the steps from `first_note` on read and wrote.
    std::vector<std::string> notes;
    std::size_t first_note = 0;

    Violations violations;  ///< At most one per property.

    std::string doubt;         ///< If `exhausted`, why the run has no verdict.
    bool cancelled = false;    ///< The search that it belongs to ran out of time.
    bool shared = false;       ///< Some call made an atomic access that the simulator sees.
    bool plain = false;        ///< Some call touched data that is checked for races.
    std::size_t forgiven = 0;  ///< Under LeakSanitizer, the blocks that stopped calls left behind.

    /// Only in the C++ model, where a call precedes another if it happens before it.
    std::optional<Precedence> precedence;
    std::vector<MissingEdge> missing;  ///< Of a narrated run.
    bool weak = false;                 ///< Some step made a weak choice.

    std::size_t threads = 0;  ///< Of a program, those that it has started, with `main`.
    std::string printed;      ///< The standard output of a program.
    bool exited = false;      ///< The program came to its end without a fault.

    std::vector<Annotation> annotations;  ///< In order of their steps.
    const Observer* observer = nullptr;   ///< Null unless the code under test has brought one.
    std::optional<Lap> lap;               ///< Of an endless case, if its run repeats itself.

    /// Whether the run violates that property by going on for ever, and not just by a step bound.
    [[nodiscard]] bool breaks_for_ever(std::string_view property) const;
    void give_up(std::string why);
    void cancel();
    /// Whether every call that began has returned.
    [[nodiscard]] bool settled() const;
    /// Whether at least two processes made calls.
    [[nodiscard]] bool has_rivals() const;

    /// Empties the record and keeps its storage.
    void clear();
    /// Forgets the later steps. Violations stay.
    void keep_first_steps(std::size_t count);
    /// The moves that were made.
    [[nodiscard]] Schedule schedule() const;
    /// The violation of that property, or with no name the first one. Null if there is none.
    [[nodiscard]] const Violation* violation(std::string_view property = {}) const;
    [[nodiscard]] Verdict verdict() const;
};

/// Adds a violation, unless its property has failed already.
void report(Violations& violations, Violation violation);

/// `a load by p2 (x3, value 5)`.
std::string describe_step(const Step& step);

}  // namespace confree::check
