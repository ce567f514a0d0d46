#include "threads.hpp"

namespace confree::check::detail {

ThreadState Threads::state(std::size_t thread) const {
    if (!has(started_, thread)) return ThreadState::unused;
    if (has(crashed_, thread)) return ThreadState::crashed;
    if (!has(live_, thread)) return ThreadState::done;
    if (has(blocked_, thread)) return ThreadState::blocked;
    return has(position_.resting, thread) ? ThreadState::yielded : ThreadState::runnable;
}

std::span<Waitable* const> Threads::wait_set(std::size_t thread) const {
    return has(blocked_, thread) ? wait_sets_[thread] : std::span<Waitable* const>();
}

void Threads::block(std::size_t thread, std::span<Waitable* const> things) {
    position_.runnable &= ~only(thread);
    position_.resting &= ~only(thread);
    blocked_ |= only(thread);
    wait_sets_[thread].assign(things.begin(), things.end());
    for (Waitable* thing : things) thing->waiters_ |= only(thread);
}

void Threads::wake_waiters(Waitable& thing) {
    const ProcessSet woken = thing.waiters_;
    for (ProcessSet rest = woken; rest != 0; rest &= rest - 1) {
        for (Waitable* awaited : wait_sets_[lowest(rest)]) awaited->waiters_ &= ~woken;
    }
    blocked_ &= ~woken;
    position_.runnable |= woken;
}

}  // namespace confree::check::detail
