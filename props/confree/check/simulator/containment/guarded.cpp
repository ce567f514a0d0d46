#include "guarded.hpp"

#include <confree/check/base/text_file.hpp>

#include <csetjmp>
#include <utility>

#include <confree/check/simulator/fiber.hpp>
#include "faults.hpp"
#include "settings.hpp"
#include "watchdog.hpp"

namespace confree::check::detail {
namespace {

struct Guard {
    sigjmp_buf exit;
    bool forgives;
    std::uint64_t accesses;
};

constinit thread_local Guard* current = nullptr;
constinit thread_local double patience = 0;
thread_local Fault last_fault;

void watch() { Watchdog::of_this_thread().watch(patience != 0 ? patience : default_patience()); }

void record(const Fault& fault, const char* who, Blame blame, Execution& execution) {
    if (fault.kind == Fault::Kind::overdue) return execution.cancel();
    const bool hang = fault.kind == Fault::Kind::hang;
    if (!hang && blame == Blame::hangs_only) return;
    report(execution.violations, {hang ? "hang" : "exception", who + (" " + fault.deed) + "."});
}

}  // namespace

std::string thrown_now() {
    try {
        throw;
    } catch (const std::exception& thrown) {
        return "threw: " + printable(thrown.what());
    } catch (...) {
        return "threw: something that is no std::exception";
    }
}

bool run_guarded(const char* who, Execution& execution, Blame blame, void (*call)(const void*),
                 const void* body) {
    Watchdog& watchdog = Watchdog::of_this_thread();
    Guard* const outer = current;
    const ExceptionState exceptions = thread_exception_state();
    Guard guard;
    guard.forgives = blame == Blame::hangs_only;
    guard.accesses = 0;
    const auto end = [&] {
        current = outer;
        if (outer == nullptr) watchdog.rest();
    };
    if (sigsetjmp(guard.exit, 0) == 0) {
        watch();
        current = &guard;
        try {
            call(body);
            end();
            return true;
        } catch (...) {
            last_fault = {Fault::Kind::exception, thrown_now()};
        }
    }
    end();
    thread_exception_state() = exceptions;
    record(last_fault, who, blame, execution);
    return false;
}

void still_going() {
    Watchdog& watchdog = Watchdog::of_this_thread();
    if (!watchdog.poked()) return;
    watchdog.answer();
    if (current != nullptr && watchdog.overdue()) leave_guard({Fault::Kind::overdue});
}

Unwatched::Unwatched() { Watchdog::of_this_thread().rest(); }

Unwatched::~Unwatched() { watch(); }

bool in_guard() { return current != nullptr; }

bool guard_forgives() { return current != nullptr && current->forgives; }

void leave_guard(Fault fault) {
    last_fault = std::move(fault);
    siglongjmp(current->exit, 1);
}

void note_guarded_access() {
    constexpr std::uint64_t most = 20'000;
    if (guard_forgives() && ++current->accesses > most) leave_guard({Fault::Kind::exception});
}

void set_guard_patience(double seconds) { patience = seconds; }

}  // namespace confree::check::detail
