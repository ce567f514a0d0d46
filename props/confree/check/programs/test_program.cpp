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
    if (block != nullptr) world->unlearn(address, malloc_usable_size(block));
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
    world->require_alive(address);
    const Heap::Block block{
        address, malloc_usable_size(pointer), {}, {world->me().id, world->me().place}};
    world->forget(block);
    world->shadow.set_freed(block.address, block.size);
    world->quarantine.push_back(block);
}

void* real_resized(void* old, std::size_t size) {
    void* fresh = real_block(size);
    if (old == nullptr || fresh == nullptr) return fresh;
    std::memcpy(fresh, old, std::min(size, malloc_usable_size(old)));
    return quarantine(old), fresh;
}

// Only one run of all initialises a local static, so that takes no step and races with nothing.

int statics_under_way = 0;

int begin_static(const char* flag) {
    if (*flag != 0) return 0;
    ++statics_under_way;
    world->run.alone = true;
    return 1;
}
void abandon_static(char* /*flag*/) { world->run.alone = --statics_under_way > 0; }
void finish_static(char* flag) {
    *flag = 1;
    // Its cell stays, as in later runs. Whoever still reads 0 there comes to `begin_static`.
    Location* cell =
        world->shadow.find(reinterpret_cast<std::uintptr_t>(flag), Location::Role::atomic);
    if (cell != nullptr) cell->mirrored = 1;
    abandon_static(flag);
}

[[noreturn]] void refuse_real_thread() {
    std::fputs("confree: built with confree-c++, a test program cannot start threads of its own\n",
               stderr);
    std::_Exit(2);
}

unsigned real_random() { return std::random_device()(); }
void do_nothing() {}

class ObjectHooks final : public HookSwitch {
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

    void on(std::size_t processes) override {
        for (const Heap::Block& block : world->quarantine)
            std::free(reinterpret_cast<void*>(block.address));
        world->quarantine.clear();
        world->reset(processes);
        statics_under_way = 0;
        if (!census.cpp) world->simulator.memory.detect_races();
        const auto& [initial, size, alignment] = world->image.thread_locals();
        locals_.assign(processes * (size + alignment), 0);
        for (std::size_t p = 0; p < processes; ++p) {
            char* first = locals_.data() + p * (size + alignment);
            world->threads[p].locals = first + -reinterpret_cast<std::uintptr_t>(first) % alignment;
            initial.copy(world->threads[p].locals, initial.size());
        }
        world->image.switch_hooks(true);
    }

    void off(Execution& execution) override {
        world->image.switch_hooks(false);
        world->finish(execution);
        if (!execution.settled()) return;
        guarded("The destructor of a thread_local", execution, [] {
            for (ProgramThread& thread : std::span(world->threads.data(), world->thread_count()))
                run_callbacks(thread.destructors);
        });
    }

private:
    Hooks on_;
    std::vector<char> locals_;
};

}  // namespace

int run_test_program(std::string_view file, int argc, char** argv) {
    static ObjectHooks hooks;
    static const Image image(file, std::bind_front(&ObjectHooks::bind, &hooks));
    // The program's destructors use it as the process exits.
    world = new World(image, file, World::Subject::objects);
    HookSwitch::installed = &hooks;
    for (const Image::Main construct : image.constructors()) construct(argc, argv, environ);
    return image.main()(argc, argv, environ);
}

}  // namespace confree::check::detail
