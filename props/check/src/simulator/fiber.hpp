// Fibers on pooled stacks, with what AddressSanitizer and C++ exceptions need at each switch.
#pragma once

#include <boost/context/detail/fcontext.hpp>
#include <boost/context/stack_context.hpp>

#include <cstddef>

// Weak, so that one build of this library serves programs with and without AddressSanitizer.
// NOLINTBEGIN(bugprone-reserved-identifier)
extern "C" {
[[gnu::weak]] void __sanitizer_start_switch_fiber(void** fake_stack, const void* bottom,
                                                  std::size_t size);
[[gnu::weak]] void __sanitizer_finish_switch_fiber(void* fake_stack, const void** old_bottom,
                                                   std::size_t* old_size);
[[gnu::weak]] void __asan_unpoison_memory_region(const volatile void* address, std::size_t size);
}
// NOLINTEND(bugprone-reserved-identifier)

namespace confree::check::detail {

/// The Itanium C++ ABI's per-thread record of exceptions in flight. A process may be switched out
/// in a handler or while unwinding, so each fiber keeps its own.
struct ExceptionState {
    void* caught = nullptr;
    unsigned uncaught = 0;
};

ExceptionState& thread_exception_state();

/// A default Fiber stands for the thread's own stack.
class Fiber {
public:
    Fiber() = default;
    Fiber(const Fiber&) = delete;
    Fiber& operator=(const Fiber&) = delete;
    ~Fiber();

    /// The next switch to this fiber calls `body`, which never returns. Whatever was on its stack
    /// is dropped without running destructors.
    void restart(void (*body)());

    /// Called on the running fiber.
    void switch_to(Fiber& next, ExceptionState& exceptions) {
        exceptions_ = exceptions;
        exceptions = next.exceptions_;
        next.previous_ = this;
        if (__sanitizer_start_switch_fiber != nullptr) {
            __sanitizer_start_switch_fiber(&fake_stack_, next.bottom_, next.size_);
        }
        arrive(boost::context::detail::jump_fcontext(next.context_, &next).fctx);
    }

private:
    static void enter(boost::context::detail::transfer_t transfer);

    void arrive(boost::context::detail::fcontext_t left) {
        previous_->context_ = left;
        if (__sanitizer_finish_switch_fiber != nullptr) {
            __sanitizer_finish_switch_fiber(fake_stack_, &previous_->bottom_, &previous_->size_);
        }
    }

    boost::context::detail::fcontext_t context_ = nullptr;
    Fiber* previous_ = nullptr;
    ExceptionState exceptions_;
    void (*body_)() = nullptr;
    boost::context::stack_context stack_;
    const void* bottom_ = nullptr;
    std::size_t size_ = 0;
    void* fake_stack_ = nullptr;
};

}  // namespace confree::check::detail
