// A test program that confree-c++ has built. Its data and heap are real, and live from run to run.
#include <cxxabi.h>
#include <fmt/format.h>
#include <fnmatch.h>
#include <malloc.h>
#include <unistd.h>
#include <confree/check/programs/hooks/hooks.hpp>
#include <confree/check/simulator/containment/guarded.hpp>
#include <confree/check/simulator/containment/out_of_memory.hpp>

#include <algorithm>
#include <cstdlib>
#include <random>

#include "program_target.hpp"

namespace confree::check::detail {
namespace {

/// What the calls did with an earlier block at that address is no concern of this one.
void* fresh_block(void* block) {
    const auto address = reinterpret_cast<std::uintptr_t>(block);
    if (block == nullptr) exit_if_memory_is_short();
    if (block != nullptr) world().memory.forget(address, malloc_usable_size(block));
    return block;
}

void* real_block(std::size_t size) { return fresh_block(std::malloc(size)); }
void* real_zeros(std::size_t count, std::size_t size) {
    return fresh_block(std::calloc(count, size));
}
void* real_aligned(std::size_t alignment, std::size_t size) {
    return fresh_block(memalign(alignment, size));
}

int real_aligned_into(void** block, std::size_t alignment, std::size_t size) {
    *block = real_aligned(alignment, size);
    return *block != nullptr ? 0 : ENOMEM;
}

void quarantine(void* pointer) {
    if (pointer == nullptr) return;
    const auto address = reinterpret_cast<std::uintptr_t>(pointer);
    world().memory.require_alive(address);
    const Heap::Block block{
        address, malloc_usable_size(pointer), {}, {world().me().id, world().me().place}};
    world().memory.note_free(block);
    world().memory.shadow.set_freed(block.address, block.size);
    world().memory.quarantine.push_back(block);
}

void* real_resized(void* old, std::size_t size) {
    void* fresh = real_block(size);
    if (old == nullptr || fresh == nullptr) return fresh;
    std::memcpy(fresh, old, std::min(size, malloc_usable_size(old)));
    quarantine(old);
    return fresh;
}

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

unsigned real_random() { return std::random_device()(); }
void do_nothing() {}

/// Only the calls of a run are hooked. So each import has two bindings: within a run, and outside.
class ObjectHooks {
public:
    ObjectHooks() {
        on_.plain<real_block>("malloc");
        on_.plain<real_zeros>("calloc");
        on_.plain<real_resized>("realloc");
        on_.plain<real_aligned>("aligned_alloc");
        on_.plain<real_aligned>("memalign");
        on_.plain<real_aligned_into>("posix_memalign");
        on_.plain<quarantine>("free");
        on_.bare("__wrap___cxa_guard_acquire", begin_static);
        on_.bare("__wrap___cxa_guard_release", finish_static);
        on_.bare("__wrap___cxa_guard_abort", abandon_static);
    }

    Image::Binding bind(std::string_view name, void* real, bool function) const {
        const auto among = [name = std::string(name)](std::initializer_list<const char*> patterns) {
            return std::ranges::any_of(
                patterns, [&](const char* p) { return fnmatch(p, name.c_str(), 0) == 0; });
        };
        void* hook = on_.find(name);
        if (among({"pthread_create"}))
            return {Hooks::refusal(name), reinterpret_cast<void*>(refuse_real_thread)};
        if (among({"pthread_?etspecific", "*exit"}) && !among({"*atexit*"}))
            return {Hooks::refusal(name), real};
        if (hook == nullptr || !function ||
            among({"*printf", "*put*", "*write", "perror", "f[fie][lr]*", "set*buf", "isatty",
                   "abort", "__assert_fail", "__stack_chk_fail", "__cxa_atexit", "pthread_key_*",
                   "str*dup", "malloc_usable_size"})) {
            return {real, real};
        }
        if (among({"__confree_[ln]*", "__confree_s*"}))
            return {hook, reinterpret_cast<void*>(do_nothing)};
        if (among({"*_M_getvalEv"})) return {hook, reinterpret_cast<void*>(real_random)};
        if (among({"*_guard_acquire"}))
            return {hook, reinterpret_cast<void*>(abi::__cxa_guard_acquire)};
        if (among({"*_guard_release"}))
            return {hook, reinterpret_cast<void*>(abi::__cxa_guard_release)};
        if (among({"*_guard_abort"}))
            return {hook, reinterpret_cast<void*>(abi::__cxa_guard_abort)};
        return {hook, real != nullptr && !name.starts_with("__tsan_") ? real : hook};
    }

private:
    Hooks on_;
};

/// The calls of an object under test. Its data and heap are real.
class ObjectWorld final : public World {
public:
    ObjectWorld(const Image& loaded, std::string_view file)
        : World(loaded, file, {.hooked = true, .whole_program = false}) {}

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

private:
    std::vector<char> locals_;  // The `thread_local` variables of all processes.
};

}  // namespace

int run_test_program(std::string_view file, int argc, char** argv) {
    static ObjectHooks hooks;
    static const Image image(file, std::bind_front(&ObjectHooks::bind, &hooks));
    // It is never destroyed, since the program's destructors call hooks as the process exits.
    Runtime::installed = new ObjectWorld(image, file);
    for (const Image::Main construct : image.constructors()) construct(argc, argv, environ);
    return image.main()(argc, argv, environ);
}

}  // namespace confree::check::detail
