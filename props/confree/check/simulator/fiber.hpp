// Fibers on pooled stacks, with what the sanitizers and C++ exceptions need at each switch.
#pragma once

#include <boost/context/detail/fcontext.hpp>

#include <cstddef>
#include <cstdint>

#include <confree/check/simulator/containment/exception_state.hpp>
#include <confree/check/simulator/containment/sanitizers.hpp>

namespace confree::check::detail {

/// A stack with a guard below it. A default Fiber stands for the real thread's own stack. A process
/// may be switched out inside a `catch` or while it unwinds, so each fiber keeps its own
/// exceptions.
class Fiber {
public:
    Fiber() = default;
    Fiber(const Fiber&) = delete;
    Fiber& operator=(const Fiber&) = delete;
    ~Fiber();

    /// The next switch to this fiber calls `body`, which never returns. Whatever was on its stack
    /// is dropped without running destructors. A new stack lies at `address`, if that is free.
    void restart(void (*body)(), std::size_t stack_bytes, std::uintptr_t address = 0);

    /// 0 before the first `restart`.
    [[nodiscard]] std::size_t stack_bytes() const { return size_; }
    [[nodiscard]] const char* top() const { return static_cast<const char*>(bottom_) + size_; }
    [[nodiscard]] bool on_stack(std::uintptr_t address) const {
        return address - reinterpret_cast<std::uintptr_t>(bottom_) < size_;
    }
    [[nodiscard]] bool in_guard(std::uintptr_t address) const {
        return address - reinterpret_cast<std::uintptr_t>(mapping_) < guard_bytes;
    }

    /// Called on the running fiber.
    [[gnu::always_inline]] void switch_to(Fiber& next, ExceptionState& exceptions) {
        exceptions_ = exceptions;
        exceptions = next.exceptions_;
        next.previous_ = this;
        if (__sanitizer_start_switch_fiber != nullptr) {
            __sanitizer_start_switch_fiber(&fake_stack_, next.bottom_, next.size_);
        }
        if (__tsan_switch_to_fiber != nullptr) [[unlikely]] {
            if (tsan_fiber_ == nullptr) tsan_fiber_ = __tsan_get_current_fiber();
            __tsan_switch_to_fiber(next.tsan_fiber_, 0);  // 0: the switch synchronises.
        }
        arrive(boost::context::detail::jump_fcontext(next.context_, &next).fctx);
    }

private:
    // One frame may skip any number of pages. This is twice the whole stack of a real thread.
    static constexpr std::size_t guard_bytes = 16 << 20;

    void release();
    /// Drops the calls that ThreadSanitizer believes to be on the stack.
    void forget_history();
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
    char* mapping_ = nullptr;  // The guard, and then the stack.
    const void* bottom_ = nullptr;
    std::size_t size_ = 0;
    void* fake_stack_ = nullptr;
    void* tsan_fiber_ = nullptr;
};

}  // namespace confree::check::detail
