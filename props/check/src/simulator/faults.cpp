// Turns a failed assertion or a bad access in a simulated process into a violation.
#include <confree/check/runner.hpp>

#include <array>
#include <csignal>
#include <vector>

#include "simulator.hpp"

namespace confree::check {
namespace {

struct Fault {
    int signal;
    const char* name;
    struct sigaction outer;
};

std::array<Fault, 5> faults{{{SIGABRT, "SIGABRT, as from a failed assertion"},
                             {SIGSEGV, "SIGSEGV, a bad memory access or a stack overflow"},
                             {SIGBUS, "SIGBUS"},
                             {SIGFPE, "SIGFPE, as from a division by zero"},
                             {SIGILL, "SIGILL"}}};

void on_fault(int signal) {
    for (const Fault& fault : faults) {
        if (fault.signal != signal) continue;
        if (auto* simulator = detail::Simulator::running()) simulator->stop_faulted(fault.name);
        sigaction(signal, &fault.outer, nullptr);
        std::raise(signal);
    }
}

}  // namespace

void catch_faults() {
    // AddressSanitizer explains these better, and libFuzzer saves the input.
    if (__asan_unpoison_memory_region != nullptr) return;

    // The handler needs a stack even when the fiber's is used up.
    thread_local std::vector<char> room(1 << 18);
    const stack_t stack{.ss_sp = room.data(), .ss_size = room.size()};
    sigaltstack(&stack, nullptr);
    [[maybe_unused]] static const bool installed = [] {
        struct sigaction action {};
        action.sa_handler = on_fault;
        action.sa_flags = SA_ONSTACK | SA_NODEFER;  // It never returns to unblock the signal.
        for (Fault& fault : faults) sigaction(fault.signal, &action, &fault.outer);
        return true;
    }();
}

}  // namespace confree::check
