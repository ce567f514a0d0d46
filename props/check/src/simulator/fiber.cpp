#include "fiber.hpp"

#include <cxxabi.h>
#include <boost/context/protected_fixedsize_stack.hpp>

namespace confree::check::detail {
namespace {

constexpr std::size_t stack_bytes = 1 << 20;

void unpoison(const void* bottom, std::size_t size) {
    if (__asan_unpoison_memory_region != nullptr) __asan_unpoison_memory_region(bottom, size);
}

}  // namespace

ExceptionState& thread_exception_state() {
    return *reinterpret_cast<ExceptionState*>(abi::__cxa_get_globals());
}

Fiber::~Fiber() {
    if (stack_.sp == nullptr) return;
    unpoison(bottom_, size_);
    boost::context::protected_fixedsize_stack(stack_bytes).deallocate(stack_);
}

void Fiber::restart(void (*body)()) {
    if (stack_.sp == nullptr) {
        stack_ = boost::context::protected_fixedsize_stack(stack_bytes).allocate();
    }
    size_ = stack_bytes;
    bottom_ = static_cast<char*>(stack_.sp) - size_;
    unpoison(bottom_, size_);
    body_ = body;
    exceptions_ = {};
    context_ = boost::context::detail::make_fcontext(stack_.sp, size_, enter);
}

void Fiber::enter(boost::context::detail::transfer_t transfer) {
    auto* self = static_cast<Fiber*>(transfer.data);
    self->arrive(transfer.fctx);
    self->body_();
}

}  // namespace confree::check::detail
