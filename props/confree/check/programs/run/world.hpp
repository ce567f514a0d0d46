// All that the hooks know of the program that confree-c++ has built.
#pragma once

#include <confree/check/liveness/call_liveness.hpp>
#include <confree/check/simulator/simulator.hpp>

#include <array>
#include <cfenv>
#include <clocale>
#include <csetjmp>
#include <cstdint>
#include <ctime>
#include <map>
#include <string>
#include <vector>

#include "address_space.hpp"
#include "built_program.hpp"
#include "image.hpp"
#include "stepper.hpp"
#include "wording.hpp"

namespace confree::check::detail {

struct Callback {
    void (*function)(void*);
    void* argument;
};

/// Where the program has called a hook.
struct Caller {
    const void* code = nullptr;  ///< The return address.
    std::uintptr_t stack = 0;    ///< The stack pointer. The program's frames lie from here up.
};

/// What the C library would keep for a thread. Whether the thread may step is a matter for Threads.
struct ProgramThread {
    std::uint8_t id = 0;
    void* (*body)(void*) = nullptr;
    void* argument = nullptr;
    void* result = nullptr;
    pthread_t handle = id + 1;
    bool joinable = true;
    bool has_ended = false;
    bool is_joined = false;
    SyncPoint created;
    SyncPoint ended;
    Waitable end;     ///< What a thread that joins it is blocked on.
    Place place = 0;  ///< Of its last hook, in a narrated run.

    const char* stack_top = nullptr;  ///< The program's own frames lie below this address.
    sigjmp_buf* exit = nullptr;       ///< Where `pthread_exit` goes.
    char* locals = nullptr;           ///< Its `thread_local` variables.
    std::vector<Callback> destructors;
    std::vector<void*> specific;            ///< By `pthread_key_t`.
    std::vector<pthread_t> spare_handles;   ///< Of the threads that it has joined.
    std::vector<Location*> read_locks;      ///< Each as often as it holds it.
    std::vector<Location*> robust_mutexes;  ///< That it holds.
    std::string error_text;  ///< What `strerror` or `strsignal` has said of an unknown number.
    locale_t locale = LC_GLOBAL_LOCALE;
    int rounding = FE_TONEAREST;  ///< The mode of floating point with which it begins.

    /// For its next atomic operation: which bits are no padding.
    const char* value_bits = nullptr;
    std::optional<bool> reuses_blocks;  ///< Empty until the schedule has chosen.
};

/// The state that functions such as `strtok` share between all their callers.
struct HiddenState {
    char* token_cursor = nullptr;
    std::tm calendar_time{};
    std::array<char, 32> time_text{};
    bool rand48 = false;  ///< Stands for the state of `drand48`.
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
    std::vector<Callback> at_quick_exit;
    bool ran_destructors = false;
    bool has_set_locale = false;
    HiddenState hidden;
    /// By address, those that were held when the program tried to destroy them.
    std::map<std::uintptr_t, Violation> undestroyed_mutexes;
    std::vector<locale_t> locales;  ///< That the program has made and not freed.
    /// The destructor of each `pthread_key_t`, which may be null. Empty once the key is deleted.
    std::vector<std::optional<void (*)(void*)>> keys;
    /// The values of atomics that are too wide for a cell. Such a cell holds an index of this list.
    std::vector<std::string_view> wide;
    std::map<std::string, std::uint64_t, std::less<>> wide_numbers;

    // Each of these is a cell, so that the searches know that threads share it.
    Location thread_count;
    Location clock;
    Location standard_output;
    std::array<Location, 3> generators;  ///< Of `rand`, `drand48` and `random_device`.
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
    World(const Image& loaded, const BuiltProgram& built, Rules given)
        : Runtime(given, built.unseen),
          image(loaded),
          places(built.file, loaded.bias()),
          memory(*this, built.all_from_pass) {}

    void begin_run(std::size_t processes) override;
    void end_run(Execution& execution) override;

    // A whole program has a heap and an output of its own, and objects use the real ones.

    /// An `alignment` of 1 is that of `malloc`. Null if no block can have that size.
    virtual void* allocate(std::size_t size, std::size_t alignment) = 0;
    virtual void release(void* block) = 0;
    virtual std::size_t size_of(void* block) = 0;
    /// To standard output or standard error.
    virtual void print(int descriptor, const std::string& text) = 0;

    /// That of the case. It says which steps the hooks take; see docs/cases.md.
    [[nodiscard]] unsigned revision() const { return simulator.setup().input.revision; }
    /// Makes that the locale of the real thread, on which all simulated ones run.
    void use_locale(locale_t locale) {
        if (std::exchange(real_locale_, locale) != locale) uselocale(locale);
    }

    void update_watch() { is_watched = !idle && (liveness().wants_callers() || narrating()); }

    ProgramThread& me() { return threads[simulator.current().id]; }
    /// The threads that this run has had.
    [[nodiscard]] std::size_t thread_count() const {
        return std::max(first_threads_, simulator.execution().threads);
    }
    [[nodiscard]] bool narrating() const { return simulator.narrator().active(); }
    /// That of the current run. Between runs, what it is told has no effect.
    Liveness& liveness() { return *liveness_; }

    /// By the running thread, at its last step. `what` follows the name of the thread.
    Violation violation(const char* property, const std::string& what);

    // Each of these ends the run.

    [[noreturn]] void fail(const char* property, const std::string& what);
    /// `what` follows "it", the program.
    [[noreturn]] void refuse(const std::string& what);
    [[noreturn]] void halt();

    Simulator& simulator = Simulator::of_this_thread();
    const Image& image;
    Places places;
    AddressSpace memory;
    Stepper steps{*this};
    Wording wording{*this};
    std::array<ProgramThread, limits::processes> threads;
    ProcessState process;
    bool idle = true;
    /// A report or the spin detector wants to know where threads stand. It changes only at steps.
    bool is_watched = false;
    Caller caller;  ///< Of the hook that runs.

private:
    CallLiveness between_runs_;
    Liveness* liveness_ = &between_runs_;
    std::size_t first_threads_ = 0;
    locale_t real_locale_ = LC_GLOBAL_LOCALE;
};

inline World& world() { return static_cast<World&>(*Runtime::installed); }

}  // namespace confree::check::detail
