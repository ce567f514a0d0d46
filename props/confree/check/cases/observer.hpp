// How an algorithm tells the engine of its own structure. See docs/hooks.md.
#pragma once

#include <confree/check/timeline/timeline.hpp>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "execution.hpp"
#include "feedback.hpp"
#include "target.hpp"

namespace confree::check {

/// Cuts the calls of one recorded run into attempts, for the bounds on progress among others.
///
/// The engine walks through the steps in order. Where a progress condition applies to a call, it
/// begins an attempt. That attempt fails when its steps are used up, or earlier at a step for which
/// `pass_boundary` says so. A call that fails `Bounds::contended_rounds` attempts breaks the
/// condition.
class Attempts {
public:
    virtual ~Attempts() = default;

    /// A walk begins at the first step. There is one for each condition.
    virtual void rewind() {}
    /// The process begins an attempt. Returns how many steps it may take in it.
    virtual std::uint64_t begin(std::size_t process) = 0;
    /// The index of the next step at which an attempt may end early, or `never`.
    [[nodiscard]] virtual std::uint64_t next_boundary() const { return never; }
    /// The walk has come to that step. Returns whether the attempt of its process has failed there.
    virtual bool pass_boundary() { return false; }
    /// Whether the call passes a boundary. A read-only call that passes none resolves no conflict.
    [[nodiscard]] virtual bool has_boundary(const CallRecord& /*call*/) const { return false; }
};

/// Words for a report, shown below a step in the column of its process.
struct Remark {
    std::uint64_t step;
    std::string text;
};

/// What the engine asks about a run that it cannot know from loads and stores alone.
///
/// Code under test names its observer with `observe`, and the record of the run points to it. So an
/// observer must outlive all records, and has no state: it keeps what it needs during a run in a
/// `run_local`, and reads all else from the record. A run has one observer. This class is the
/// default, which knows only calls and crashes.
///
/// For example, the paper's observer in paper/progress/ turns `enter_round` into bounds that allow
/// for catching up, feedback on who lags behind, and the line `commits in round 2` of a report.
class Observer {
public:
    virtual ~Observer() = default;

    /// During a run: the process has taken the step that `notify_at_next_step` asked for.
    virtual void after_step(Execution& /*execution*/, std::size_t /*process*/) const {}

    /// May be null if no call of the run is long enough to fail `least` attempts.
    [[nodiscard]] virtual std::unique_ptr<Attempts> attempts(const Execution& execution,
                                                             const Bounds& bounds,
                                                             std::uint64_t least) const;

    /// Feedback for searches. An override calls `collect_states` with a tracker of its own.
    virtual void states(const Execution& execution, std::size_t processes,
                        std::vector<ProtocolState>& states) const;

    [[nodiscard]] virtual std::vector<Remark> remarks(const Execution& /*execution*/) const {
        return {};
    }
    /// Adds to the page of a run, which shows the steps from `first` to before `end`.
    virtual void draw(const Execution& /*execution*/, std::uint64_t /*first*/,
                      std::uint64_t /*end*/, std::span<Timeline::Lane> /*lanes*/) const {}
};

/// The run's own observer, or else the default one.
const Observer& observer_of(const Execution& execution);

}  // namespace confree::check
