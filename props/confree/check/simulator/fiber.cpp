#include "fiber.hpp"

#include <sys/mman.h>

#include <cerrno>
#include <system_error>
#include <utility>

#include <confree/check/simulator/containment/out_of_memory.hpp>

namespace confree::check::detail {
namespace {

void unpoison(const void* bottom, std::size_t size) {
    if (__asan_unpoison_memory_region != nullptr) __asan_unpoison_memory_region(bottom, size);
}

}  // namespace

Fiber::~Fiber() { release(); }

void Fiber::forget_history() {
    if (tsan_fiber_ != nullptr) __tsan_destroy_fiber(std::exchange(tsan_fiber_, nullptr));
}

void Fiber::release() {
    if (mapping_ == nullptr) return;
    forget_history();
    unpoison(bottom_, size_);
    munmap(std::exchange(mapping_, nullptr), guard_bytes + std::exchange(size_, 0));
}

void Fiber::restart(void (*body)(), std::size_t stack_bytes, std::uintptr_t address) {
    if (stack_bytes != size_) {
        release();
        void* mapped = mmap(reinterpret_cast<void*>(address), guard_bytes + stack_bytes, PROT_NONE,
                            MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (mapped != MAP_FAILED) {
            mapping_ = static_cast<char*>(mapped);
            bottom_ = mapping_ + guard_bytes;
            size_ = stack_bytes;
        }
        if (mapped == MAP_FAILED ||
            mprotect(mapping_ + guard_bytes, size_, PROT_READ | PROT_WRITE) != 0) {
            const int cause = errno;
            release();
            if (cause == ENOMEM) exit_if_memory_is_short();
            throw std::system_error(cause, std::generic_category(),
                                    "confree: cannot make the stack of a process");
        }
    }
    unpoison(bottom_, size_);
    forget_history();
    if (__tsan_create_fiber != nullptr) tsan_fiber_ = __tsan_create_fiber(0);
    body_ = body;
    exceptions_ = {};
    context_ = boost::context::detail::make_fcontext(mapping_ + guard_bytes + size_, size_, enter);
}

void Fiber::enter(boost::context::detail::transfer_t transfer) {
    auto* self = static_cast<Fiber*>(transfer.data);
    self->arrive(transfer.fctx);
    self->body_();
}

}  // namespace confree::check::detail
