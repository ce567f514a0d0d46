#include "guarded.hpp"

#include <csetjmp>
#include <utility>

#include "containment.hpp"
#include "exception_state.hpp"
#include "settings.hpp"

namespace confree::check::detail {
namespace {

class Guard final : public Stoppable {
public:
    explicit Guard(Blame blame) : blame_(blame) {}

    void stop(Fault fault) override {
        Containment::get().guard_fault = std::move(fault);
        siglongjmp(exit, 1);
    }
    [[nodiscard]] bool forgives_faults() const override { return blame_ == Blame::hangs_only; }

    /// A destructor may spin on an atomic that only a crashed process could have changed.
    void read_outside_run() override {
        constexpr std::uint64_t most_reads = 20'000;
        if (forgives_faults() && ++reads_ > most_reads) stop({Fault::Kind::exception});
    }

    sigjmp_buf exit;

private:
    Blame blame_;
    std::uint64_t reads_ = 0;
};

void watch_guarded_code(Containment& state) {
    state.watchdog().watch(state.hang_timeout != 0 ? state.hang_timeout : default_hang_timeout());
}

}  // namespace

bool run_guarded(const char* who, Execution& execution, Blame blame, void (*call)(const void*),
                 const void* body) {
    Containment& state = Containment::get();
    Stoppable* const outer = state.under_test;
    const ExceptionState exceptions = thread_exception_state();
    Guard guard(blame);
    const auto leave = [&] {
        state.under_test = outer;
        if (outer == nullptr) state.watchdog().stop_watching();
    };
    if (sigsetjmp(guard.exit, 0) == 0) {
        watch_guarded_code(state);
        state.under_test = &guard;
        try {
            call(body);
            leave();
            return true;
        } catch (...) {
            state.guard_fault = {Fault::Kind::exception, thrown_now()};
        }
    }
    leave();
    thread_exception_state() = exceptions;
    record_fault(state.guard_fault, who, blame == Blame::hangs_only, {}, execution);
    return false;
}

void still_going() {
    Containment& state = Containment::get();
    Watchdog& watchdog = state.watchdog();
    if (!watchdog.pinged()) return;
    watchdog.answer();
    if (state.under_test != nullptr && watchdog.overdue())
        state.under_test->stop({Fault::Kind::overdue});
}

Unwatched::Unwatched() { Watchdog::of_this_thread().stop_watching(); }

Unwatched::~Unwatched() { watch_guarded_code(Containment::get()); }

}  // namespace confree::check::detail
