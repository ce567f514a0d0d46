// What the simulator tells those who decide whether a run is stuck. liveness/ has the answers.
#pragma once

#include <confree/check/cases/execution.hpp>
#include <confree/check/cases/target.hpp>

#include <cstddef>
#include <cstdint>

namespace confree::check::detail {

class Simulator;

/// Where a thread stands when it calls the simulator.
struct CallerState {
    /// The frame of a function that has saved all the registers which its caller may rely on, as
    /// `__builtin_unwind_init` makes it do.
    const void* frame;
    const char* stack_top;  ///< The thread's own frames lie below this address.
    const void* return_address;
    std::uint64_t arguments;  ///< A hash of them.
};

/// What an access or a return does to the question whether its thread spins.
enum class Change : std::uint8_t {
    none,       ///< It has only read an atomic.
    invisible,  ///< It has read plain data, or written the value that was there.
    visible,    ///< It has done something that another turn of a loop would not simply repeat.
};

class LivenessMonitor {
public:
    virtual ~LivenessMonitor() = default;

    virtual void begin_run(Simulator& simulator) = 0;
    /// The thread has used up the steps that it may take while no other moves.
    virtual void ran_alone(std::size_t thread) = 0;
    /// No thread is runnable, and some have yielded. Unless this resumes one, the run ends.
    virtual void only_yielded_left() = 0;
    virtual void call_returned(std::size_t thread) = 0;
    /// After the run, adds the violations that only its record shows.
    virtual void judge(Execution& execution) = 0;
    /// After `judge`, for an endless case. `half` is the first step of the second half of its laps.
    virtual void judge_endless(Execution& /*execution*/, std::uint64_t /*half*/) {}

    // These two are called only if the scheduler folds spins.

    virtual void before_read(std::size_t thread, const CallerState& caller) = 0;
    /// `value` is what the access has read or written.
    virtual void accessed(std::size_t thread, Change change, std::uint64_t value) = 0;
};

/// This thread's monitor for runs of that target. It is defined in liveness/, the layer above.
LivenessMonitor& liveness_monitor_for(const Target& target);

}  // namespace confree::check::detail
