// The part of the simulator that a program's threads need: they start as the run goes.
#include <cstdlib>

#include "simulator.hpp"

namespace confree::check::detail {

void Simulator::start_thread(std::size_t thread) {
    execution_->threads = thread + 1;
    if (thread >= width_) {
        width_ = std::min(std::max(2 * width_, thread + 1), limits::processes);
        if (census.cpp) {
            cpp.widen(width_);
        } else {
            memory.widen(width_);
        }
    }
    admit(thread);
    position_.next[thread] = {};
    position_.idle |= only(thread);
}

void Simulator::mark(Mark& mark, bool ending) {
    mark.step = execution_->steps.size() - 1;
    if (census.cpp) {
        if (ending) cpp.end_call();
        mark.event = cpp.graph().last_of(current_->id);
    } else {
        mark.released = Cell();
        memory.update(current_->id, mark.released, true, Order::release);
    }
}

void Simulator::follow(const Mark& mark) {
    step({Action::follow, current_->site});
    execution_->steps.back().value = static_cast<std::uint32_t>(mark.step);
    if (census.cpp) {
        cpp.follow(mark.event);
    } else {
        memory.load(current_->id, mark.released, Order::acquire);
    }
}

void Simulator::pause() {
    step({Action::local, current_->site});
    if (census.cpp) cpp.fence(Order::relaxed);
}

void Simulator::halt() {
    torn_ = !program_;
    end_run();
    switch_to(*current_, main_);
    std::abort();  // Nothing switches back.
}

}  // namespace confree::check::detail
