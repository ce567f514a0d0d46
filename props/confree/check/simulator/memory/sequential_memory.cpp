#include "sequential_memory.hpp"

#include <utility>

namespace confree::check::detail {

void SequentialMemory::begin_run(const MemorySetup& setup, std::size_t processes) {
    setup_ = setup;
    setup.execution->precedence.reset();
    width_ = processes;
    has_clocks_ = false;
    passive_ = true;
}

void SequentialMemory::start_clocks() {
    if (std::exchange(has_clocks_, true)) return;
    passive_ = false;
    released_.clear();
    clocks_.reset(width_);
    add_processes(0);
}

void SequentialMemory::widen(std::size_t processes) {
    start_clocks();
    clocks_.widen(processes);
    add_processes(std::exchange(width_, processes));
}

void SequentialMemory::add_processes(std::size_t first) {
    for (std::size_t p = first; p < width_; ++p) {
        processes_[p] = {clocks_.add(), clocks_.add(), clocks_.add()};
        clocks_[processes_[p].now][p] = 1;
    }
}

SequentialMemory::ClockId SequentialMemory::released_by(const Cell& cell) {
    if (released_.size() <= cell.number()) released_.resize(cell.number() + 1);
    ClockId& clock = released_[cell.number()];
    if (clock == VectorClocks::zero) clock = clocks_.add();
    return clock;
}

void SequentialMemory::acquire(std::size_t process, const Cell& cell, Order order) {
    if (cell.number() >= released_.size() || (cell.internal && !acquires(order))) return;
    const ProcessClocks& own = processes_[process];
    clocks_.join(acquires(order) ? own.now : own.loaded, released_[cell.number()]);
}

void SequentialMemory::release(std::size_t process, Order order, ClockId into) {
    const ProcessClocks& own = processes_[process];
    clocks_.join(into, releases(order) ? own.now : own.fenced);
    if (releases(order)) ++clocks_[own.now][process];
}

std::uint64_t SequentialMemory::load(std::size_t process, Cell& cell, Order order,
                                     std::uint16_t /*choice*/) {
    if (has_clocks_) acquire(process, cell, order);
    return cell.bits;
}

bool SequentialMemory::store(std::size_t process, Cell& cell, std::uint64_t bits, Order order,
                             std::uint16_t /*choice*/) {
    if (has_clocks_) {
        const ClockId released = released_by(cell);
        clocks_.assign(released, VectorClocks::zero);
        release(process, order, released);
    }
    return std::exchange(cell.bits, bits) != bits;
}

Updated SequentialMemory::update(std::size_t process, Cell& cell, const Request& request,
                                 std::uint16_t choice) {
    Updated done{cell.bits, request.writes(cell.bits)};
    if (request.manner.kind == Manner::Kind::optional && done.wrote) [[unlikely]] {
        Step& step = setup_.execution->steps.back();
        step.fallible = true;
        step.choice = choice & Move::spurious;
        done.wrote = step.choice == 0;
    }
    if (done.wrote) cell.bits = request.written(done.old);
    if (!has_clocks_) return done;
    const Order order = done.wrote ? request.manner.success : request.manner.failure;
    acquire(process, cell, order);
    // An update continues the release sequence that it reads from, so the cell keeps its clock.
    if (done.wrote && (releases(order) || !cell.internal))
        release(process, order, released_by(cell));
    return done;
}

void SequentialMemory::fence(std::size_t process, Order order) {
    if (!has_clocks_) return;
    const ProcessClocks& own = processes_[process];
    if (acquires(order)) clocks_.join(own.now, own.loaded);
    if (releases(order)) release(process, order, own.fenced);
}

std::uint32_t SequentialMemory::release_all(std::size_t process, bool /*ends*/) {
    const ClockId point = clocks_.add();
    release(process, Order::release, point);
    return point;
}

void SequentialMemory::acquire_all(std::size_t process, std::uint32_t sync_point) {
    clocks_.join(processes_[process].now, sync_point);
}

}  // namespace confree::check::detail
