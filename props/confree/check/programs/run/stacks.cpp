#include "stacks.hpp"

#include <algorithm>
#include <span>

namespace confree::check::detail {

void Stacks::reset() {
    for (Stack& stack : std::span(stacks_.data(), std::exchange(threads_, 0))) stack.size = 0;
}

void Stacks::begin_thread(std::size_t thread, const Fiber& fiber) {
    threads_ = std::max(threads_, thread + 1);
    Stack& stack = stacks_[thread];
    stack.top = reinterpret_cast<std::uintptr_t>(fiber.top());
    stack.size = fiber.stack_bytes();
    std::fill_n(stack.lives.begin(), stack.marked, Life::unknown);
    stack.pointer = stack.marked = stack.in_frames = 0;
    stack.is_shared = false;
}

Stacks::Stack* Stacks::stack_around(std::uintptr_t address) {
    return holds(address) && stacks_[owner_of(address)].holds(address) ? &stacks_[owner_of(address)]
                                                                       : nullptr;
}

void Stacks::mark(std::uintptr_t address, std::size_t size, Life life) {
    Stack* const stack = stack_around(address);
    if (stack == nullptr) return;
    const std::size_t end = stack->top - address;
    if (stack->lives.size() < end) stack->lives.resize(end);
    stack->marked = std::max(stack->marked, end);
    stack->in_frames = std::max(stack->in_frames, end);
    const std::size_t bytes = std::min(size, end);
    Life* const first = stack->lives.data() + end - bytes;
    // Most locals are too small to repay a call of `memset`.
    if (bytes == sizeof(long)) {
        std::fill_n(first, sizeof(long), life);
    } else if (bytes == sizeof(int)) {
        std::fill_n(first, sizeof(int), life);
    } else {
        std::fill_n(first, bytes, life);
    }
}

bool Stacks::end_local(std::uintptr_t address, std::size_t size) {
    mark(address, size, Life::out_of_scope);
    const Stack* const stack = stack_around(address);
    return stack != nullptr && stack->is_shared;
}

void Stacks::end_frames_below(std::uintptr_t top) {
    Stack* const stack = stack_around(top);
    if (stack == nullptr || stack->in_frames <= stack->top - top) return;
    Life* const lives = stack->lives.data();
    const std::size_t end = std::exchange(stack->in_frames, stack->top - top);
    std::fill(lives + stack->in_frames, lives + end, Life::returned);
}

}  // namespace confree::check::detail
