// The life of a thread: its start, its thread-local data, its end and its join.
#include <fmt/format.h>
#include <unwind.h>

#include <cfenv>
#include <climits>

#include "locks.hpp"

namespace confree::check::detail {
namespace {

/// The program's outermost frame. To the unwinder the stack ends here, so an exception that nobody
/// catches terminates the program, as it would a real one.
[[gnu::noinline]] void enter(void (*body)()) {
    asm volatile(".cfi_undefined rip");
    world().me().stack_top = saved_registers(__builtin_frame_address(0));
    body();
    asm volatile("");  // No jump may take the place of that call.
}

[[gnu::noinline]] void clear_stack() {
    std::array<char, 16 << 10> dead;
    explicit_bzero(dead.data(), dead.size());
}

void destroy_thread_data() {
    ProgramThread& me = world().me();
    run_callbacks(me.destructors);
    for (int round = 0; round < PTHREAD_DESTRUCTOR_ITERATIONS; ++round) {
        for (std::size_t key = 0; key < me.specific.size(); ++key) {
            void* value = std::exchange(me.specific[key], nullptr);
            const auto destructor = world().process.keys[key].value_or(nullptr);
            if (value != nullptr && destructor != nullptr) destructor(value);
        }
    }
    // Those of `main` stay for the exit handlers.
    if (me.id != 0 && me.locals != nullptr) world().release(std::exchange(me.locals, nullptr));
}

void run_body() {
    ProgramThread& me = world().me();
    me.result = me.body(me.argument);
}

pthread_t own_handle() { return world().me().handle; }
pid_t own_kernel_id() { return world().me().id + 1; }

/// The latest thread with that handle, or null.
ProgramThread* thread_of(pthread_t handle) {
    for (std::size_t id = world().simulator.execution().threads; id-- > 0;) {
        if (world().threads[id].handle == handle) return &world().threads[id];
    }
    return nullptr;
}

/// Like glibc, this reuses the handle of the thread that was joined last. It takes only those that
/// the creator itself has joined, so that a handle does not depend on the schedule.
pthread_t handle_for(std::size_t id) {
    auto& spare = world().me().spare_handles;
    if (spare.empty() || world().revision() == 1) return id + 1;
    const pthread_t handle = spare.back();
    spare.pop_back();
    return handle;
}

void await_end(ProgramThread& other) {
    if (!other.has_ended)
        world().simulator.threads().block(world().me().id, std::array<Waitable*, 1>{&other.end});
    world().steps.follow(other.ended);
    world().steps.say([&] { return fmt::format("joins p{}", other.id + 1); });
}

int join(pthread_t handle, void** result) {
    void* returned = nullptr;
    if (const int failed = join_thread(handle, returned)) return failed;
    note_write(result);
    if (result != nullptr) *result = returned;
    return 0;
}

/// If `main` has called `pthread_exit`, the program exits once its last thread has ended.
void exit_after_all_threads() {
    for (std::size_t id = 1; id < world().simulator.execution().threads; ++id)
        await_end(world().threads[id]);
    run_exit_handlers(0);
}

int yield() {
    world().steps.yield();
    world().steps.say([] { return std::string("yields"); });
    return 0;
}

int at_thread_exit(void (*function)(void*), void* argument) {
    world().me().destructors.push_back({function, argument});
    return 0;
}

void after_thread_locals(void (*function)(void*), void* argument) {
    auto& destructors = world().me().destructors;
    destructors.insert(destructors.begin(), {function, argument});
}

struct LocalIndex {
    std::size_t module;
    std::size_t offset;
};

// A caller of `__tls_get_addr` need not have aligned the stack.
[[gnu::force_align_arg_pointer]] void* thread_local_address(const LocalIndex* index) {
    return world().me().locals + index->offset;
}

int delete_key(pthread_key_t key) {
    auto& keys = world().process.keys;
    if (key >= keys.size() || !keys[key]) return EINVAL;
    keys[key].reset();
    return 0;
}

void* get_specific(pthread_key_t key) {
    const auto& values = world().me().specific;
    return key < values.size() ? values[key] : nullptr;
}

void begin_thread(ProgramThread& me) {
    world().caller = {reinterpret_cast<const void*>(world().image.bias()), 0};
    if (me.id != 0) {
        world().steps.follow(me.created);
        world().steps.say([] { return std::string("begins"); });
    }
    if (const auto& [initial, size, alignment] = world().image.thread_locals(); size != 0) {
        me.locals = static_cast<char*>(std::memset(world().allocate(size, alignment), 0, size));
        initial.copy(me.locals, initial.size());
    }
    if (world().simulator.folds_spins()) clear_stack();
    if (std::fegetround() != me.rounding) std::fesetround(me.rounding);
    if (fegetexcept() != 0) fedisableexcept(FE_ALL_EXCEPT);  // An earlier run has left them on.
    errno = 0;
}

/// The thread has left all the frames of the program.
void leave_frames(const ProgramThread& me) {
    const auto top = reinterpret_cast<std::uintptr_t>(world().simulator.process(me.id).fiber.top());
    world().memory.stacks.end_frames_below(top - 1);
    world().caller.stack = top - 1;
}

}  // namespace

// The number of the new thread comes from a cell, so that the searches know what decides it.
int create_thread(pthread_t* handle, const pthread_attr_t* attributes, void* (*body)(void*),
                  void* argument) {
    const Modify next = [](std::uint64_t count, std::uint64_t) { return count + 1; };
    // Both accesses come before the new thread's first step.
    note_read(attributes);
    note_write(handle);
    world().process.alone = false;
    const std::size_t id =
        world().steps.update(world().process.thread_count, modifying(next, 0, Order::relaxed)).old +
        1;
    if (id >= limits::processes) {
        world().refuse(
            fmt::format("starts more than {} threads in one run", limits::processes - 1));
    }
    world().steps.say([&] { return fmt::format("starts p{}", id + 1); });
    int state = PTHREAD_CREATE_JOINABLE;
    if (attributes != nullptr) pthread_attr_getdetachstate(attributes, &state);
    ProgramThread& child = world().threads[id] = {static_cast<std::uint8_t>(id), body, argument};
    child.joinable = state == PTHREAD_CREATE_JOINABLE;
    child.handle = *handle = handle_for(id);
    child.rounding = std::fegetround();
    world().simulator.start_thread(id);
    world().memory.stacks.begin_thread(id, world().simulator.process(id).fiber);
    child.created = world().simulator.release_all(false);
    world().memory.time_has_moved();
    world().liveness().thread_started(id);
    return 0;
}

int detach_thread(pthread_t handle) {
    ProgramThread* thread = thread_of(handle);
    return thread == nullptr ? ESRCH : std::exchange(thread->joinable, false) ? 0 : EINVAL;
}

int join_thread(pthread_t handle, void*& result) {
    if (handle == own_handle()) return EDEADLK;
    if (const ProgramThread* known = thread_of(handle); known != nullptr && known->is_joined) {
        world().fail(builtin::exception,
                     fmt::format("joined p{}{}, which was joined before", known->id + 1,
                                 world().places.at(world().me().place)));
    }
    if (const int failed = detach_thread(handle)) return failed;
    ProgramThread& other = *thread_of(handle);
    other.is_joined = true;
    await_end(other);
    result = other.result;
    if (other.id != 0) world().me().spare_handles.push_back(handle);
    return 0;
}

void exit_thread(void* result) {
    const auto at_frame = [](int, _Unwind_Action actions, _Unwind_Exception_Class,
                             _Unwind_Exception*, _Unwind_Context*, void*) {
        if ((actions & _UA_END_OF_STACK) != 0) siglongjmp(*world().me().exit, 1);
        return _URC_NO_REASON;
    };
    world().me().result = result;
    auto* unwinding = new (world().allocate(sizeof(_Unwind_Exception), alignof(_Unwind_Exception)))
        _Unwind_Exception{};
    _Unwind_ForcedUnwind(unwinding, at_frame, nullptr);
    world().fail(builtin::exception, "could not be unwound by pthread_exit");
}

int create_key(pthread_key_t* key, void (*destructor)(void*)) {
    note_write(key);
    *key = static_cast<pthread_key_t>(world().process.keys.size());
    world().process.keys.emplace_back(destructor);
    return 0;
}

int set_specific(pthread_key_t key, void* value) {
    auto& values = world().me().specific;
    if (key >= world().process.keys.size() || !world().process.keys[key]) return EINVAL;
    values.resize(world().process.keys.size());
    values[key] = value;
    return 0;
}

void run_thread() {
    ProgramThread& me = world().me();
    begin_thread(me);
    sigjmp_buf exit;
    me.exit = &exit;
    if (sigsetjmp(exit, 0) == 0) enter(run_body);
    leave_frames(me);
    const bool is_exiting = me.id == 0 && world().process.exited_at;
    if (!is_exiting) {
        enter(destroy_thread_data);
        abandon_robust_mutexes();
    }

    if (has(world().simulator.threads().position().buffered, me.id))
        world().steps.fence(Order::seq_cst);
    const bool goes_on = me.id == 0 && !is_exiting;
    me.ended = world().simulator.release_all(!goes_on);
    world().memory.time_has_moved();
    me.has_ended = true;
    world().liveness().thread_ended(me.id);
    world().simulator.threads().wake(me.end);
    if (goes_on) enter(exit_after_all_threads);
    world().memory.stacks.end_thread(me.id);
}

void hook_threads(Hooks& hooks) {
    static char single_threaded = 0;  // Or `shared_ptr` would count without atomics.
    hooks.bare("__libc_single_threaded", &single_threaded);
    hooks.step<create_thread>("pthread_create", is_refused);
    hooks.step<join>("pthread_join");
    hooks.bare("pthread_detach", detach_thread);
    hooks.bare("pthread_self thrd_current", own_handle);
    hooks.bare("gettid", own_kernel_id);
    hooks.step<yield>("sched_yield pthread_yield thrd_yield");
    hooks.plain<exit_thread>("pthread_exit thrd_exit", is_refused);

    hooks.bare("__cxa_thread_atexit_impl", at_thread_exit);
    hooks.bare("__confree_after_thread_locals", after_thread_locals);
    hooks.bare("__tls_get_addr", thread_local_address);
    hooks.plain<create_key>("pthread_key_create", really_runs);
    hooks.bare("pthread_key_delete tss_delete", delete_key, really_runs);
    hooks.bare("pthread_getspecific tss_get", get_specific, is_refused);
    hooks.bare("pthread_setspecific", set_specific, is_refused);
}

}  // namespace confree::check::detail
