// One run of a program: its threads and memory, and the few moves of which all hooks are made.
#pragma once

#include <confree/check/simulator/simulator.hpp>

#include <array>
#include <cerrno>
#include <csetjmp>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include <confree/check/liveness/thread_liveness.hpp>
#include "heap.hpp"
#include "image.hpp"
#include "shadow.hpp"
#include "wording.hpp"

namespace confree::check::detail {

struct Callback {
    void (*function)(void*);
    void* argument;
};

/// What a blocked thread waits for.
struct Wait {
    Location* location = nullptr;  ///< Null for a join.
    std::size_t thread = 0;
    const char* what = "";  ///< Such as "the mutex".
};

struct ProgramThread {
    std::uint8_t id = 0;
    void* (*body)(void*) = nullptr;
    void* argument = nullptr;
    void* result = nullptr;
    bool joinable = true;
    Simulator::Mark created;
    Simulator::Mark ended;
    ProcessSet joiners = 0;
    std::optional<Wait> wait;
    Place place = 0;

    const char* base = nullptr;  ///< Its frames lie below this.
    sigjmp_buf* exit = nullptr;
    char* locals = nullptr;
    std::vector<Callback> destructors;
    std::vector<void*> specific;

    const char* value_bits = nullptr;
    Location choices;
    std::optional<bool> reuses;  ///< The blocks that it has freed.
};

/// All that begins afresh in each run.
struct RunState {
    bool alone = true;  ///< `main` has started no thread yet.
    std::uint64_t unstepped = 0;
    std::uint64_t plain_in_a_row = 0;
    std::uint64_t interruptions = 0;
    std::optional<std::size_t> exited_at;  ///< A step.
    bool halted = false;
    std::string refusal;
    std::optional<Violation> race;

    std::string output;
    std::string errors;
    std::vector<Callback> at_exit;
    std::vector<void (*)(void*)> keys;
    /// The values of atomics that do not fit a cell, which holds their number.
    std::vector<std::string> wide;
    std::map<std::string, std::uint64_t, std::less<>> wide_numbers;

    Location thread_count;
    Location clock;
    Location streams;
    Location dice;
};

class World {
public:
    /// In a test program the processes are the calls of an object, and all else runs as it is.
    enum class Subject { program, objects };

    World(const Image& loaded, std::string_view file, Subject what);

    void reset(std::size_t processes);
    /// Reports what only the end of a run shows. Throws InputError if the run was refused.
    void finish(Execution& execution);

    ProgramThread& me() { return threads[simulator.current().id]; }
    [[nodiscard]] bool narrating() const { return simulator.narrator.active(); }
    [[nodiscard]] bool objects() const { return subject_ == Subject::objects; }
    [[nodiscard]] std::size_t thread_count() {
        return objects() ? started_ : simulator.execution().threads;
    }

    /// An access by the program that is no step.
    void touch(const volatile void* address, std::size_t size, Use use);
    /// Stops the run if that byte has been freed.
    void require_alive(std::uintptr_t address) {
        if (heap.freed(address) || (!quarantine.empty() && shadow.freed(address))) [[unlikely]] {
            used_after_free(address);
        }
    }
    /// The access of this moment. For an atomic, take it before the step and note it after.
    [[nodiscard]] Footprint footprint(Use use) {
        const std::uint8_t id = simulator.current().id;
        return {id, use, census.cpp ? simulator.cpp.graph().count_of(id) + 1 : clock()[id],
                static_cast<std::uint32_t>(simulator.execution().steps.size() - 1),
                threads[id].place};
    }
    void note(std::uintptr_t address, std::size_t size, Footprint access);
    /// Whether every access to the bytes happens before now.
    bool settled(std::uintptr_t address, std::size_t size);
    /// Freeing a block writes all of it.
    void forget(const Heap::Block& block);
    void unlearn(std::uintptr_t address, std::size_t size);

    /// Each of these is a step, once there is a second thread.
    Updated update(Location& location, const Request& request);
    void store(Location& location, std::uint64_t bits, Order order);
    void fence(Order order);
    void pause();
    void follow(const Simulator::Mark& mark);
    /// False unless the schedule says otherwise.
    bool choose();

    /// The next step of this thread waits until the location no longer holds that value.
    void block(const Wait& wait, std::uint64_t seen);
    void wake(ProcessSet sleepers);

    /// If a report shows the step just taken, it says this of it.
    template <class Text>
    void say(const Text& text) {
        if (told()) [[unlikely]] {
            const int kept = errno;
            simulator.narrator.say(text() + places.aside(me().place));
            errno = kept;
        }
    }
    /// The same, for a step that the simulator has put into words.
    void locate();

    /// `deed` follows the name of the thread.
    [[noreturn]] void fail(const std::string& property, const std::string& deed);
    [[noreturn]] void refuse(const std::string& what);

    Simulator& simulator = Simulator::of_this_thread();
    const Image& image;
    Places places;
    Heap heap;
    Shadow shadow;
    Pace pace{simulator};
    Wording wording{*this};
    std::array<ProgramThread, limits::processes> threads;
    RunState run;
    bool idle = true;  ///< No run is under way.
    /// For objects: the blocks that their calls have freed, which the real heap gets back later.
    std::vector<Heap::Block> quarantine;
    const void* caller = nullptr;  ///< Of the hook that runs.

private:
    [[nodiscard]] bool told() const { return stepped_ && simulator.narrator.wanted(); }
    [[nodiscard]] const std::uint32_t* clock() {
        const std::size_t id = simulator.current().id;
        return census.cpp ? simulator.cpp.graph().view_of(id) : simulator.memory.clock_of(id);
    }
    bool skips(Location* location);
    template <class Take>
    void step(const Take& take);
    [[noreturn]] void used_after_free(std::uintptr_t address);
    bool called_by_library();
    void judge_end(Execution& execution);
    void wrote(Location& location);
    void retire(std::uintptr_t address, std::size_t size, Use use);
    void race(const Shadow::Conflict& conflict, Footprint now, bool frees);
    [[noreturn]] void halt();

    Subject subject_;
    bool stepped_ = false;
    std::size_t started_ = limits::processes;
    const int* errno_ = &errno;
};

/// A process holds one program.
inline World* world = nullptr;

}  // namespace confree::check::detail
