// What the code under test decides, in terms of short traces.
#pragma once

#include <confree/check/base/text_file.hpp>
#include <confree/check/cases/target.hpp>

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <unordered_map>

#include "budget.hpp"
#include "setting.hpp"

namespace confree::check::detail::proofs {

/// An entry of A or B, or an output: a trace with a flag. For a candidate the flag means
/// compatible, and for an output committed.
struct Entry {
    Entry() = default;
    explicit Entry(TraceId trace, bool flag = false)
        : bits(static_cast<std::uint8_t>(trace | (flag ? 0x80 : 0))) {}

    [[nodiscard]] bool written() const { return bits != no_trace; }
    [[nodiscard]] TraceId trace() const { return bits & 0x7F; }
    [[nodiscard]] bool flag() const { return bits >= 0x80; }
    bool operator==(const Entry&) const = default;

    std::uint8_t bits = no_trace;
};

using Entries = std::array<Entry, most_processes>;

/// What a scan returns that sees only the entries of those processes.
inline Entries seen_through(Entries entries, Commands view) {
    for (std::size_t p = 0; p < most_processes; ++p) {
        if (!has(view, p)) entries[p] = Entry();
    }
    return entries;
}

/// Refuses code whose safety the abstraction cannot take for granted. `what` is what it does.
[[noreturn]] void refuse_as_unsafe(const std::string& what);

/// Asks the `Steps` of a construction, and through them `GcaRules`, and remembers the answers.
///
/// Nothing here repeats a decision of the algorithms. It only checks that each answer is of a kind
/// that keeps the commits a chain, and throws InputError if it is not.
///
/// For example, `proposal(graph, 0, empty_trace, {p1, p2})` builds an empty real trace and an array
/// M with two commands, and calls `Steps::help`. The shipped code makes that `[p1 p2]`, and the
/// mutant `no-helping` `[p1]`.
class Decisions {
public:
    /// Throws InputError for a target that is neither Algorithm 1 nor Algorithm 3.
    static const StepFunctions& steps_of(const Target& target);

    Decisions(const Target& target, const Workload& workload, Budget& budget);

    [[nodiscard]] const Workload& workload() const { return workload_; }
    Budget& budget() { return budget_; }
    [[nodiscard]] const ShortTraces& traces(ConflictGraph graph) const { return *traces_[graph]; }

    [[nodiscard]] bool helping() const { return steps_.helping; }
    /// Whether a call begins from S if that has a later round than the process, or the same round.
    [[nodiscard]] bool resumes_if_later() const { return resumes_if_later_; }
    [[nodiscard]] bool resumes_if_level() const { return resumes_if_level_; }
    /// Whether a commit is written to S.
    [[nodiscard]] bool publishes(bool holds_command) const {
        return publishes_[holds_command ? 1 : 0];
    }

    /// `missing` are the commands that the process has read and its trace lacks. If its own command
    /// is in neither, then that is committed.
    TraceId proposal(ConflictGraph graph, std::size_t self, TraceId trace, Commands missing);
    /// The processes whose commands every proposal takes up, and those that no proposal of another
    /// process does.
    [[nodiscard]] Commands always_helped() const { return always_helped_; }
    [[nodiscard]] Commands never_helped() const { return never_helped_; }

    /// The arguments are the process's two scans.
    Entry candidate(ConflictGraph graph, std::size_t self, const Entries& inputs) {
        return pass(graph, self, inputs, {}).candidate;
    }
    Entry output(ConflictGraph graph, std::size_t self, const Entries& inputs,
                 const Entries& candidates) {
        return pass(graph, self, inputs, candidates).output;
    }

    /// Empty, or the first decision that differed between two settings. Then the answers above are
    /// those of the first setting. They may still lead to an endless run, but prove nothing.
    [[nodiscard]] const std::string& inconsistency() const { return inconsistency_; }

private:
    /// One process's passage through one GCA.
    struct Passage {
        Entry candidate;
        Entry output;
        bool operator==(const Passage&) const = default;
    };

    template <class Ask>
    auto in_several_settings(const char* decision, std::uint64_t& asked, const Ask& ask);
    void learn_resumption(const Machine& initial);
    void learn_publication();
    void learn_helping();
    Passage pass(ConflictGraph graph, std::size_t self, const Entries& inputs, Entries candidates);
    [[nodiscard]] Passage ask_gca(const Setting& setting, std::size_t self, const Entries& inputs,
                                  const Entries& candidates) const;

    StepFunctions steps_;
    const Workload& workload_;
    Budget& budget_;
    std::array<std::unique_ptr<ShortTraces>, conflict_graphs> traces_;
    bool resumes_if_later_ = false;
    bool resumes_if_level_ = false;
    std::array<bool, 2> publishes_{};
    Commands always_helped_ = 0;
    Commands never_helped_ = 0;
    std::string inconsistency_;

    std::unordered_map<std::uint32_t, TraceId> proposals_;
    std::array<std::array<std::unordered_map<std::uint64_t, Passage>, most_processes>,
               conflict_graphs>
        passages_;
    std::map<std::pair<ConflictGraph, std::size_t>, Setting> settings_;
    std::uint64_t proposals_asked_ = 0;
    std::uint64_t passages_asked_ = 0;
};

}  // namespace confree::check::detail::proofs
