// The life of a thread and of the program: starts, joins, thread-local data, and every way to end.
#include <fmt/format.h>
#include <pthread.h>
#include <unwind.h>
#include <confree/check/base/text_file.hpp>

#include <climits>
#include <filesystem>

#include "hooks.hpp"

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
            if (value != nullptr && world().process.keys[key] != nullptr)
                world().process.keys[key](value);
        }
    }
    release(std::exchange(me.locals, nullptr));
}

void run_body() {
    ProgramThread& me = world().me();
    me.result = me.body(me.argument);
}

pthread_t handle_of(std::size_t thread) { return thread + 1; }
pthread_t own_handle() { return handle_of(world().me().id); }

ProgramThread* thread_of(pthread_t handle) {
    return handle - 1 < world().simulator.execution().threads ? &world().threads[handle - 1]
                                                              : nullptr;
}

// The number of the new thread comes from a cell, so that the searches know what decides it.
int create(pthread_t* handle, const pthread_attr_t* attributes, void* (*body)(void*),
           void* argument) {
    const Modify next = [](std::uint64_t count, std::uint64_t) { return count + 1; };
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
    world().simulator.start_thread(id);
    child.created = world().simulator.release_all(false);
    world().liveness().thread_started(id);
    *handle = handle_of(id);
    return 0;
}

int detach(pthread_t handle) {
    ProgramThread* thread = thread_of(handle);
    return thread == nullptr ? ESRCH : std::exchange(thread->joinable, false) ? 0 : EINVAL;
}

int join(pthread_t handle, void** result) {
    if (handle == own_handle()) return EDEADLK;
    if (const int failed = detach(handle)) return failed;
    ProgramThread& other = *thread_of(handle);
    if (Threads& threads = world().simulator.threads(); has(threads.live(), other.id))
        threads.block(world().me().id, std::array<Waitable*, 1>{&other.end});
    world().steps.follow(other.ended);
    world().steps.say([&] { return fmt::format("joins p{}", other.id + 1); });
    if (result != nullptr) *result = other.result;
    return 0;
}

int yield() {
    world().steps.yield();
    world().steps.say([] { return std::string("yields"); });
    return 0;
}

void exit_thread(void* result) {
    const auto at_frame = [](int, _Unwind_Action actions, _Unwind_Exception_Class,
                             _Unwind_Exception*, _Unwind_Context*, void*) {
        if ((actions & _UA_END_OF_STACK) != 0) siglongjmp(*world().me().exit, 1);
        return _URC_NO_REASON;
    };
    world().me().result = result;
    auto* unwinding =
        new (allocate(sizeof(_Unwind_Exception), alignof(_Unwind_Exception))) _Unwind_Exception{};
    _Unwind_ForcedUnwind(unwinding, at_frame, nullptr);
    world().fail(builtin::exception, "could not be unwound by pthread_exit");
}

void set_status(int status) {
    if (status != 0) {
        const std::string& said = world().process.errors;
        const std::string_view last =
            std::string_view(said).substr(0, said.find_last_not_of('\n') + 1);
        world().fail(builtin::assertion,
                     fmt::format("ended the program with status {}{}{}", status,
                                 last.empty() ? "" : ", saying: ",
                                 printable(last.substr(last.rfind('\n') + 1, 200))));
    }
    world().process.exited_at = world().simulator.execution().steps.size();
}

void exit_at_once(int status) {
    set_status(status);
    world().simulator.threads().block(world().me().id, {});
    world().steps.follow({});  // Nothing wakes it.
}

void exit_program(int status) {
    run_exit_handlers(status);
    exit_at_once(0);
}

void failed_assertion(const char* condition, const char* file, unsigned line) {
    world().fail(builtin::assertion,
                 fmt::format("failed the assertion `{}` at {}:{}", printable(condition),
                             printable(std::filesystem::path(file).filename().string()), line));
}

/// The standard library says why it terminates, and then aborts.
void abort_program() {
    const std::string at = world().places.at(world().me().place);
    const auto reason = world().process.errors.rfind("terminate called");
    if (reason == std::string::npos) world().fail(builtin::assertion, "aborted" + at);
    std::string said;
    for (const char c : world().process.errors.substr(reason, 400)) {
        if (std::isspace(static_cast<unsigned char>(c)) == 0) {
            said += c;
        } else if (!said.ends_with(' ')) {
            said += ' ';
        }
    }
    said.erase(said.find_last_not_of(' ') + 1);
    world().fail(builtin::exception, fmt::format("died{}: {}", at, printable(said)));
}

int at_exit(void (*function)(void*), void* argument) {
    world().process.at_exit.push_back({function, argument});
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

int create_key(pthread_key_t* key, void (*destructor)(void*)) {
    *key = static_cast<pthread_key_t>(world().process.keys.size());
    world().process.keys.push_back(destructor);
    return 0;
}

int delete_key(pthread_key_t key) {
    return key < world().process.keys.size() ? (world().process.keys[key] = nullptr, 0) : EINVAL;
}

void* get_specific(pthread_key_t key) {
    const auto& values = world().me().specific;
    return key < values.size() ? values[key] : nullptr;
}

int set_specific(pthread_key_t key, void* value) {
    auto& values = world().me().specific;
    if (key >= world().process.keys.size()) return EINVAL;
    values.resize(world().process.keys.size());
    values[key] = value;
    return 0;
}

}  // namespace

void run_callbacks(std::vector<Callback>& callbacks) {
    while (!callbacks.empty()) {
        const Callback last = callbacks.back();
        callbacks.pop_back();
        last.function(last.argument);
    }
}

void run_exit_handlers(int status) {
    if (status != 0) set_status(status);
    run_callbacks(world().me().destructors);
    run_callbacks(world().process.at_exit);
    set_status(0);
}

void run_thread() {
    ProgramThread& me = world().me();
    world().caller = reinterpret_cast<const void*>(world().image.bias());
    if (me.id != 0) {
        world().steps.follow(me.created);
        world().steps.say([] { return std::string("begins"); });
    }
    if (const auto& [initial, size, alignment] = world().image.thread_locals(); size != 0) {
        me.locals = static_cast<char*>(std::memset(allocate(size, alignment), 0, size));
        initial.copy(me.locals, initial.size());
    }
    if (world().simulator.folds_spins()) clear_stack();
    errno = 0;
    sigjmp_buf exit;
    me.exit = &exit;
    if (sigsetjmp(exit, 0) == 0) enter(run_body);
    if (me.id != 0 || !world().process.exited_at) enter(destroy_thread_data);

    if (has(world().simulator.threads().position().buffered, me.id))
        world().steps.fence(Order::seq_cst);
    me.ended = world().simulator.release_all(true);
    world().liveness().thread_ended(me.id);
    world().simulator.threads().wake(me.end);
}

void hook_threads(Hooks& hooks) {
    static char single_threaded = 0;  // Or `shared_ptr` would count without atomics.
    hooks.bare("__libc_single_threaded", &single_threaded);
    hooks.step<create>("pthread_create");
    hooks.step<join>("pthread_join");
    hooks.bare("pthread_detach", detach);
    hooks.bare("pthread_self", own_handle);
    hooks.bare("gettid", own_handle);
    hooks.step<yield>("sched_yield");
    hooks.plain<exit_thread>("pthread_exit");

    hooks.plain<exit_program>("exit");
    for (const char* name : {"_exit", "_Exit", "quick_exit"}) hooks.plain<exit_at_once>(name);
    hooks.plain<failed_assertion>("__assert_fail");
    hooks.plain<abort_program>("abort");
    hooks.plain<abort_program>("__stack_chk_fail");
    hooks.bare("__cxa_atexit", at_exit);
    hooks.bare("__cxa_thread_atexit_impl", at_thread_exit);
    hooks.bare("__confree_after_thread_locals", after_thread_locals);

    hooks.bare("__tls_get_addr", thread_local_address);
    hooks.bare("pthread_key_create", create_key);
    hooks.bare("pthread_key_delete", delete_key);
    hooks.bare("pthread_getspecific", get_specific);
    hooks.bare("pthread_setspecific", set_specific);
}

}  // namespace confree::check::detail
