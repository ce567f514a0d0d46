// A test program that confree-c++ has built. Its data and heap are real, and live from run to run.
#include <cxxabi.h>
#include <malloc.h>
#include <unistd.h>
#include <confree/check/programs/hooks/hooks.hpp>
#include <confree/check/simulator/containment/guarded.hpp>
#include <confree/check/simulator/containment/out_of_memory.hpp>

#include <algorithm>
#include <cstdlib>
#include <functional>

#include "program_target.hpp"

namespace confree::check::detail {
namespace {

// Only one run of all initialises a local static, so that takes no step and races with nothing.

int statics_under_way = 0;

int begin_static(const char* flag) {
    if (*flag != 0) return 0;
    ++statics_under_way;
    world().process.alone = true;
    return 1;
}
void abandon_static(char* /*flag*/) { world().process.alone = --statics_under_way > 0; }
void finish_static(char* flag) {
    *flag = 1;
    // Its cell stays, as in later runs. Whoever still reads 0 there comes to `begin_static`.
    Location* cell =
        world().memory.shadow.find(reinterpret_cast<std::uintptr_t>(flag), Location::Role::atomic);
    if (cell != nullptr) cell->in_memory = 1;
    abandon_static(flag);
}

[[noreturn]] void refuse_real_thread() {
    std::fputs("confree: built with confree-c++, a test program cannot start threads of its own\n",
               stderr);
    std::_Exit(2);
}

/// The table of a whole program, but for what a test program does differently.
Hooks hooks_for_objects() {
    Hooks hooks;
    hooks.bare("__wrap___cxa_guard_acquire", begin_static, outside_calls(abi::__cxa_guard_acquire));
    hooks.bare("__wrap___cxa_guard_release", finish_static,
               outside_calls(abi::__cxa_guard_release));
    hooks.bare("__wrap___cxa_guard_abort", abandon_static, outside_calls(abi::__cxa_guard_abort));
    hooks.bare("pthread_create thrd_create", refuse_real_thread,
               {ForObjects::Within::refused, reinterpret_cast<void*>(refuse_real_thread)});
    return hooks;
}

/// The calls of an object under test. Its data and heap are real.
class ObjectWorld final : public World {
public:
    ObjectWorld(const Image& loaded, const BuiltProgram& built)
        : World(loaded, built, {.hooked = true, .whole_program = false}) {}

    [[nodiscard]] bool serves(const Target& target) const override { return target.hookable; }

    void begin_run(std::size_t processes) override {
        for (const Heap::Block& block : memory.quarantine)
            std::free(reinterpret_cast<void*>(block.address));
        memory.quarantine.clear();
        World::begin_run(processes);
        process.alone = false;
        statics_under_way = 0;
        const auto& [initial, size, alignment] = image.thread_locals();
        locals_.assign(processes * (size + alignment), 0);
        for (std::size_t p = 0; p < processes; ++p) {
            char* first = locals_.data() + p * (size + alignment);
            threads[p].locals = first + -reinterpret_cast<std::uintptr_t>(first) % alignment;
            threads[p].stack_top = simulator.process(p).fiber.top();
            initial.copy(threads[p].locals, initial.size());
        }
        image.switch_hooks(true);
    }

    void end_run(Execution& execution) override {
        image.switch_hooks(false);
        World::end_run(execution);
        if (!execution.settled()) return;
        guarded("The destructor of a thread_local", execution, [&] {
            for (ProgramThread& thread : std::span(threads.data(), thread_count()))
                run_callbacks(thread.destructors);
        });
    }

    void* allocate(std::size_t size, std::size_t alignment) override {
        void* const block = alignment > 1 ? memalign(alignment, size) : std::malloc(size);
        if (block == nullptr) {
            exit_if_memory_is_short();
            return nullptr;
        }
        // What the calls did with an earlier block at that address is no concern of this one.
        const auto address = reinterpret_cast<std::uintptr_t>(block);
        memory.forget(address, malloc_usable_size(block));
        memory.note(address, size, memory.access_now(Use::construct));
        return block;
    }

    /// The block stays in quarantine until the next run.
    void release(void* pointer) override {
        const Heap::Block block{
            reinterpret_cast<std::uintptr_t>(pointer), size_of(pointer), {}, {me().id, me().place}};
        memory.note_free(block);
        memory.shadow.set_freed(block.address, block.size);
        memory.quarantine.push_back(block);
    }

    std::size_t size_of(void* pointer) override {
        memory.require_alive(reinterpret_cast<std::uintptr_t>(pointer));
        return malloc_usable_size(pointer);
    }

    void print(int descriptor, const std::string& text) override {
        std::fwrite(text.data(), 1, text.size(), descriptor == STDOUT_FILENO ? stdout : stderr);
    }

private:
    std::vector<char> locals_;  // The `thread_local` variables of all processes.
};

}  // namespace

int run_test_program(BuiltProgram built, int argc, char** argv) {
    static const Hooks hooks = hooks_for_objects();
    static const Image image(built.file, std::bind_front(&Hooks::for_objects, &hooks));
    built.unseen.emplace_back("accesses past the end of a heap block");
    built.all_from_pass = false;  // The engine's own code calls the objects.
    // It is never destroyed, since the program's destructors call hooks as the process exits.
    Runtime::installed = new ObjectWorld(image, built);
    std::atexit([] { image.run_destructors(); });
    for (const Image::Main construct : image.constructors()) construct(argc, argv, environ);
    return image.main()(argc, argv, environ);
}

}  // namespace confree::check::detail
