// All that the hooks know of the program that confree-c++ has built.
#pragma once

#include <confree/check/liveness/call_liveness.hpp>
#include <confree/check/simulator/simulator.hpp>

#include <array>
#include <csetjmp>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "address_space.hpp"
#include "image.hpp"
#include "stepper.hpp"
#include "wording.hpp"

namespace confree::check::detail {

struct Callback {
    void (*function)(void*);
    void* argument;
};

/// What the C library would keep for a thread. Whether the thread may step is a matter for Threads.
struct ProgramThread {
    std::uint8_t id = 0;
    void* (*body)(void*) = nullptr;
    void* argument = nullptr;
    void* result = nullptr;
    bool joinable = true;
    SyncPoint created;
    SyncPoint ended;
    Waitable end;     ///< What a thread that joins it is blocked on.
    Place place = 0;  ///< Of its last hook, in a narrated run.

    const char* stack_top = nullptr;  ///< The program's own frames lie below this address.
    sigjmp_buf* exit = nullptr;       ///< Where `pthread_exit` goes.
    char* locals = nullptr;           ///< Its `thread_local` variables.
    std::vector<Callback> destructors;
    std::vector<void*> specific;  ///< By `pthread_key_t`.

    const char* value_bits =
        nullptr;  ///< For its next atomic operation: which bits are no padding.
    std::optional<bool> reuses_blocks;  ///< Empty until the schedule has chosen.
};

/// What the C library and the kernel would keep for the whole process. It begins afresh in each
/// run.
struct ProcessState {
    /// No other thread can run, as when `main` has not started one yet. Accesses then take no
    /// steps.
    bool alone = true;
    std::optional<std::size_t>
        exited_at;        ///< The step at which `main` returned or `exit` was called.
    bool halted = false;  ///< A hook has ended the run.
    std::string refusal;  ///< Why the program cannot be simulated, if it cannot.

    std::string output;
    std::string errors;
    std::vector<Callback> at_exit;
    std::vector<void (*)(void*)> keys;  ///< The destructor of each `pthread_key_t`.
    /// The values of atomics that are too wide for a cell. Such a cell holds an index of this list.
    std::vector<std::string> wide;
    std::map<std::string, std::uint64_t, std::less<>> wide_numbers;

    // Each of these is a cell, so that the searches know that threads share it.
    Location thread_count;
    Location clock;
    Location standard_output;
    Location random_numbers;
};

/// The runtime of hooked code. A process has one, which `world()` gives.
///
/// A hook does three kinds of thing, and each has its own part here. `memory` checks an access for
/// races and for use after free. `steps` takes steps in the simulator, and blocks. `process` and
/// `threads` stand in for the state of the C library. Between runs the world is `idle`, and then
/// the hooks neither check nor step.
///
/// For example, `pthread_mutex_lock` has `memory` note a read of the mutex, has `steps` update the
/// lock's cell, and if that fails has `steps` block on the cell.
class World : public Runtime {
public:
    World(const Image& loaded, std::string_view file, Rules given)
        : Runtime(given), image(loaded), places(file, loaded.bias()) {}

    void begin_run(std::size_t processes) override;
    void end_run(Execution& execution) override;

    ProgramThread& me() { return threads[simulator.current().id]; }
    /// The threads that this run has had.
    [[nodiscard]] std::size_t thread_count() const {
        return std::max(first_threads_, simulator.execution().threads);
    }
    [[nodiscard]] bool narrating() const { return simulator.narrator().active(); }
    /// That of the current run. Between runs, what it is told has no effect.
    Liveness& liveness() { return *liveness_; }

    // Each of these ends the run.

    /// `what` follows the name of the thread.
    [[noreturn]] void fail(const char* property, const std::string& what);
    /// `what` follows "it", the program.
    [[noreturn]] void refuse(const std::string& what);
    [[noreturn]] void halt();

    Simulator& simulator = Simulator::of_this_thread();
    const Image& image;
    Places places;
    AddressSpace memory{*this};
    Stepper steps{*this};
    Wording wording{*this};
    std::array<ProgramThread, limits::processes> threads;
    ProcessState process;
    bool idle = true;
    const void* caller = nullptr;  ///< The return address of the hook that runs.

private:
    CallLiveness between_runs_;
    Liveness* liveness_ = &between_runs_;
    std::size_t first_threads_ = 0;
};

inline World& world() { return static_cast<World&>(*Runtime::installed); }

}  // namespace confree::check::detail
