#include "faults.hpp"

#include <fmt/format.h>
#include <link.h>
#include <ucontext.h>
#include <confree/check/base/text_file.hpp>
#include <confree/check/cases/properties.hpp>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <span>

#include "containment.hpp"
#include "exception_state.hpp"
#include "out_of_memory.hpp"
#include "sanitizers.hpp"

namespace confree::check {
namespace {

using detail::Containment;
using detail::Fault;
using detail::Stall;
using detail::Stoppable;

struct Caught {
    int signal;
    const char* name;
    struct sigaction outer;
};

std::array<Caught, 6> faults{{{SIGABRT, "SIGABRT, as from a failed assertion"},
                              {SIGSEGV, "SIGSEGV, a bad memory access"},
                              {SIGBUS, "SIGBUS"},
                              {SIGFPE, "SIGFPE, as from a division by zero"},
                              {SIGILL, "SIGILL"},
                              {SIGTRAP, "SIGTRAP, as from a breakpoint instruction"}}};
struct sigaction outer_stall;
std::atomic<bool> catching_aborts = false;
std::atomic<bool> catching_all = false;
std::terminate_handler outer_terminate = nullptr;

struct Registers {
    std::uintptr_t instruction = 0;
    std::uintptr_t stack = 0;
};

Registers registers_of([[maybe_unused]] const void* context) {
    [[maybe_unused]] const auto& machine = static_cast<const ucontext_t*>(context)->uc_mcontext;
#if defined(__x86_64__)
    return {static_cast<std::uintptr_t>(machine.gregs[REG_RIP]),
            static_cast<std::uintptr_t>(machine.gregs[REG_RSP])};
#elif defined(__aarch64__)
    return {machine.pc, machine.sp};
#else
    return {};
#endif
}

/// The code of the C library, where the locks of `malloc` may be held.
struct {
    std::uintptr_t first = 0;
    std::uintptr_t size = 0;
} libc;

int find_libc(dl_phdr_info* object, std::size_t /*size*/, void* /*data*/) {
    if (std::string_view(object->dlpi_name).find("/libc.so") == std::string_view::npos) return 0;
    for (const auto& part : std::span(object->dlpi_phdr, object->dlpi_phnum)) {
        if (part.p_type == PT_LOAD && (part.p_flags & PF_X) != 0) {
            libc = {object->dlpi_addr + part.p_vaddr, part.p_memsz};
        }
    }
    return 1;
}

/// Null if no code under test is running on this thread.
Stoppable* under_test() {
    const Containment* const state = Containment::find();
    return state != nullptr ? state->under_test : nullptr;
}

/// Returns only if no code under test is running.
void stop(Fault fault) {
    if (Stoppable* code = under_test()) code->stop(std::move(fault));
}

void on_fault(int signal, siginfo_t* info, void* context) {
    const Caught& caught = *std::ranges::find(faults, signal, &Caught::signal);
    if (Stoppable* code = under_test(); code != nullptr && !detail::asan_is_reporting()) {
        Containment::get().output.note_death();
        if (signal == SIGSEGV) {
            code->stop_if_overflowed(reinterpret_cast<std::uintptr_t>(info->si_addr),
                                     registers_of(context).stack);
        }
        if (signal == SIGABRT || catching_all || code->forgives_faults()) {
            code->stop({Fault::Kind::exception, std::string("died of ") + caught.name});
        }
    }
    sigaction(signal, &caught.outer, nullptr);
    // A fault of the processor comes again on return, with its own address and stack. A trap
    // does not.
    if (info->si_code <= 0 || signal == SIGTRAP) std::raise(signal);
}

void stop_for(Stall why) {
    Containment& state = Containment::get();
    state.postponed.tries = 0;
    state.leaks.after_next_allocation(nullptr);
    if (why == Stall::overdue) return stop({Fault::Kind::overdue});
    stop({Fault::Kind::hang,
          why == Stall::looping
              ? "kept running and took no step: it loops on something that the simulator cannot see"
              : "waited in the kernel and took no step: it sleeps, or needs a lock that the "
                "simulator cannot see, such as a std::mutex"});
}

void stop_if_still_stalled() {
    if (under_test() == nullptr) return;
    Containment& state = Containment::get();
    const auto& watchdog = state.watchdog();
    if (watchdog.pinged() && watchdog.ticks() == state.postponed.tick)
        stop_for(state.postponed.why);
}

// A running thread may hold a lock of the allocator, which it would never release if it were
// stopped. The C library's allocator is known by the address of its code. A sanitizer's is not, so
// the thread is stopped right after an allocation, or once it has made none for a while. The
// watchdog asks again every millisecond.
bool postpone(Stall why, const void* context) {
    constexpr int tries_in_libc = 1000;
    constexpr int tries_under_sanitizer = 30;
    Containment& state = Containment::get();
    const auto& watchdog = state.watchdog();
    auto& postponed = state.postponed;
    if (why == Stall::waiting || watchdog.found_asleep()) return false;
    postponed = {why, watchdog.ticks(), postponed.tries + 1};
    const bool sanitized = state.leaks.after_next_allocation(stop_if_still_stalled);
    const bool in_libc = registers_of(context).instruction - libc.first < libc.size;
    return postponed.tries < (in_libc ? tries_in_libc : sanitized ? tries_under_sanitizer : 0);
}

void on_stall(int signal, siginfo_t* info, void* context) {
    const Stall why =
        under_test() != nullptr ? detail::Watchdog::of_this_thread().take_stall() : Stall::none;
    if (why == Stall::none) {
        if ((outer_stall.sa_flags & SA_SIGINFO) != 0) {
            outer_stall.sa_sigaction(signal, info, context);
        } else if (outer_stall.sa_handler != SIG_DFL && outer_stall.sa_handler != SIG_IGN) {
            outer_stall.sa_handler(signal);
        }
        return;
    }
    if (!postpone(why, context)) stop_for(why);
}

// An exception that cannot leave noexcept code ends here. For a crashed process that is no fault.
void on_terminate() {
    if (under_test() != nullptr) {
        Fault fault{Fault::Kind::exception, "called std::terminate"};
        if (std::current_exception()) fault.what = detail::thrown_now() + ", inside noexcept code";
        // Termination has begun to handle the exception, and only the end of that frees it.
        if (std::current_exception()) detail::end_catch();
        stop(std::move(fault));
    }
    outer_terminate();
}

void handle(int signal, void (*handler)(int, siginfo_t*, void*), struct sigaction& outer) {
    struct sigaction action {};
    action.sa_sigaction = handler;
    // It may never return to unblock the signal.
    action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER | SA_RESTART;
    sigaction(signal, &action, &outer);
}

}  // namespace

detail::SignalStack::SignalStack() {
    stack_t stack{};
    sigaltstack(nullptr, &stack);
    if ((stack.ss_flags & SS_DISABLE) == 0) return;
    room_.resize(1 << 18);
    stack = {.ss_sp = room_.data(), .ss_size = room_.size()};
    sigaltstack(&stack, nullptr);
}

detail::SignalStack::~SignalStack() {
    const stack_t none{.ss_flags = SS_DISABLE};
    if (!room_.empty()) sigaltstack(&none, nullptr);
}

void detail::record_fault(const Fault& fault, const std::string& who, bool only_hangs,
                          std::vector<std::uint64_t> steps, Execution& execution) {
    if (fault.kind == Fault::Kind::overdue) return execution.cancel();
    const bool hang = fault.kind == Fault::Kind::hang;
    if (only_hangs && !hang) return;
    report(execution.violations, {hang ? builtin::hang : builtin::exception,
                                  fmt::format("{} {}.", who, fault.what), std::move(steps)});
}

std::string detail::thrown_now() {
    try {
        throw;
    } catch (const std::exception& thrown) {
        return "threw: " + printable(thrown.what());
    } catch (...) {
        return "threw: something that is no std::exception";
    }
}

void detail::catch_stalls() {
    [[maybe_unused]] static const bool installed = [] {
        dl_iterate_phdr(find_libc, nullptr);
        handle(stall_signal, on_stall, outer_stall);
        catch_lack_of_memory();
        outer_terminate = std::set_terminate(on_terminate);
        return true;
    }();
}

void detail::catch_aborts() {
    if (auto& stack = Containment::get().signal_stack; !stack) stack.emplace();
    if (catching_aborts.exchange(true)) return;
    for (Caught& fault : faults) handle(fault.signal, on_fault, fault.outer);
}

void detail::release_aborts() {
    if (catching_aborts) sigaction(SIGABRT, &faults.front().outer, nullptr);
}

void detail::release_aborts_to(void (*handler)(int)) {
    faults.front().outer = {};
    faults.front().outer.sa_handler = handler;
}

void catch_faults() {
    detail::catch_aborts();
    catching_all = !detail::under_asan();  // AddressSanitizer explains a bad access better.
    if (__sanitizer_set_death_callback == nullptr) return;
    __sanitizer_set_death_callback([] {
        if (const Containment* state = Containment::find()) dump_run(state->run);
    });
}

}  // namespace confree::check

#ifdef __GLIBC__
// In place of the C library's, to put the message into the witness.
// NOLINTNEXTLINE(bugprone-reserved-identifier)
extern "C" [[gnu::weak]] void __assert_fail(const char* condition, const char* file, unsigned line,
                                            const char* function) noexcept {
    using namespace confree::check;
    if (catching_aborts) {
        const std::string_view path = file;
        stop({Fault::Kind::exception, fmt::format("died at {}:{}: Assertion `{}' failed",
                                                  printable(path.substr(path.rfind('/') + 1)), line,
                                                  printable(condition))});
    }
    std::fprintf(stderr, "%s: %s:%u: %s: Assertion `%s' failed.\n", program_invocation_short_name,
                 file, line, function != nullptr ? function : "", condition);
    std::abort();
}
#endif
