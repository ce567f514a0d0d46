#include "sequential_memory.hpp"

#include <algorithm>

namespace confree::check::detail {
namespace {

void join(std::vector<std::uint32_t>& clock, const std::vector<std::uint32_t>& other) {
    if (clock.size() < other.size()) clock.resize(other.size());
    for (std::size_t p = 0; p < other.size(); ++p) clock[p] = std::max(clock[p], other[p]);
}

}  // namespace

void WeakMemory::reset(std::size_t processes, bool store_buffers) {
    processes_ = processes;
    store_buffers_ = store_buffers;
    races_ = false;
    buffered_ = 0;
    if (store_buffers && buffers_.size() < processes) buffers_.resize(processes);
}

void WeakMemory::finish() {
    if (!store_buffers_) return;
    for (auto& buffer : buffers_) buffer.clear();
}

// Clocks may start late: an edge that orders two accesses to a variable comes after the first.
void WeakMemory::detect_races() {
    if (std::exchange(races_, true)) return;
    released_.clear();
    fenced_.assign(processes_, {});
    glimpsed_.assign(processes_, {});
    clocks_.assign(processes_, Clock(processes_));
    for (std::size_t p = 0; p < processes_; ++p) clocks_[p][p] = 1;
}

void WeakMemory::widen(std::size_t processes) {
    if (store_buffers_ && buffers_.size() < processes) buffers_.resize(processes);
    for (auto* each : {&clocks_, &fenced_, &glimpsed_}) each->resize(processes);
    for (Clock& clock : clocks_) clock.resize(processes);
    for (; processes_ < processes; ++processes_) clocks_[processes_][processes_] = 1;
}

WeakMemory::Clock& WeakMemory::released_by(const Cell& cell) {
    if (released_.size() <= cell.number()) released_.resize(cell.number() + 1);
    return released_[cell.number()];
}

void WeakMemory::acquire(std::size_t process, const Cell& cell, Order order) {
    join((acquires(order) ? clocks_ : glimpsed_)[process], released_by(cell));
}

WeakMemory::Clock WeakMemory::release(std::size_t process, Order order) {
    if (!races_) return {};
    if (!releases(order)) return fenced_[process];
    Clock released = clocks_[process];
    ++clocks_[process][process];
    return released;
}

std::uint64_t WeakMemory::load(std::size_t process, const Cell& cell, Order order) {
    if (has(buffered_, process)) {
        const auto& buffer = buffers_[process];
        const auto own = std::find_if(buffer.rbegin(), buffer.rend(),
                                      [&](const Store& store) { return store.cell == &cell; });
        if (own != buffer.rend()) return own->bits;
    }
    if (races_) acquire(process, cell, order);
    return cell.bits;
}

bool WeakMemory::store(std::size_t process, Cell& cell, std::uint64_t bits, Order order) {
    Store store{&cell, bits, release(process, order)};
    if (store_buffers_ && order != Order::seq_cst) {
        cell.was_buffered = true;
        buffers_[process].push_back(std::move(store));
        buffered_ |= only(process);
        return true;
    }
    drain(process);
    commit(std::move(store));
    return false;
}

// An update continues the release sequence that it reads from.
void WeakMemory::update(std::size_t process, Cell& cell, bool writes, Order order) {
    if (!races_) return;
    acquire(process, cell, order);
    if (writes) join(released_by(cell), release(process, order));
}

void WeakMemory::fence(std::size_t process, Order order) {
    if (order == Order::seq_cst) drain(process);
    if (!races_) return;
    if (acquires(order)) join(clocks_[process], glimpsed_[process]);
    if (releases(order)) fenced_[process] = release(process, order);
}

void WeakMemory::commit(Store store) {
    store.cell->bits = store.bits;
    if (races_) released_by(*store.cell) = std::move(store.released);
}

const Cell& WeakMemory::flush(std::size_t process) {
    auto& buffer = buffers_[process];
    const Cell& cell = *buffer.front().cell;
    commit(std::move(buffer.front()));
    buffer.pop_front();
    if (buffer.empty()) buffered_ &= ~only(process);
    return cell;
}

void WeakMemory::drain(std::size_t process) {
    while (has(buffered_, process)) flush(process);
}

void WeakMemory::forget(const Cell& cell) {
    for (ProcessSet rest = buffered_; rest != 0; rest &= rest - 1) {
        const std::size_t p = lowest(rest);
        std::erase_if(buffers_[p], [&](const Store& store) { return store.cell == &cell; });
        if (buffers_[p].empty()) buffered_ &= ~only(p);
    }
}

void WeakMemory::touch_plain(std::size_t process, PlainId& id, Touch touch, std::uint64_t step) {
    detect_races();
    const Clock& clock = clocks_[process];
    detector_.touch(id, {process, clock[process], touch, step}, clock.data());
}

}  // namespace confree::check::detail
