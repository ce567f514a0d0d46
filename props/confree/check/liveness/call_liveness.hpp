// Whether the calls of an object are stuck.
#pragma once

#include <cstddef>
#include <cstdint>

#include "liveness.hpp"

namespace confree::check::detail {

/// Holds each call to the target's step bounds.
///
/// A call that uses up its steps alone violates `obstruction-freedom`, and is stopped. But if the
/// target may block, the call only yields, and it is a `deadlock` once a few epochs pass without a
/// return. The bounds among others are judged from the record, after the run.
///
/// For example, take a spin lock that is never released. An object that promises
/// obstruction-freedom fails as soon as one waiter has spun for its bound. One that may block fails
/// when all have.
class CallLiveness final : public Liveness {
public:
    void begin_run(Simulator& simulator) override;
    void ran_alone(std::size_t thread) override;
    void call_returned(std::size_t thread) override;
    void judge(Execution& execution) override;
    void judge_endless(Execution& execution, std::uint64_t half) override;

private:
    bool is_stuck() override;
    void report_deadlock() const;

    std::uint64_t epochs_without_return_ = 0;
    std::size_t steps_looked_at_ = 0;  // For returns.
};

}  // namespace confree::check::detail
