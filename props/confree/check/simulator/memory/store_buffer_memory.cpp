#include "store_buffer_memory.hpp"

#include <algorithm>

namespace confree::check::detail {

void StoreBufferMemory::begin_run(const MemorySetup& setup, std::size_t processes) {
    SequentialMemory::begin_run(setup, processes);
    passive_ = false;
    for (auto& buffer : buffers_) buffer.clear();
    if (buffers_.size() < processes) buffers_.resize(processes);
    spare_clocks_.clear();
}

void StoreBufferMemory::widen(std::size_t processes) {
    SequentialMemory::widen(processes);
    if (buffers_.size() < processes) buffers_.resize(processes);
}

std::uint64_t StoreBufferMemory::load(std::size_t process, Cell& cell, Order order,
                                      std::uint16_t choice) {
    if (has(*setup_.buffered, process)) {
        const auto& buffer = buffers_[process];
        const auto own =
            std::find_if(buffer.rbegin(), buffer.rend(),
                         [&](const BufferedStore& store) { return store.cell == &cell; });
        if (own != buffer.rend()) return own->bits;
    }
    return SequentialMemory::load(process, cell, order, choice);
}

bool StoreBufferMemory::store(std::size_t process, Cell& cell, std::uint64_t bits, Order order,
                              std::uint16_t choice) {
    if (order == Order::seq_cst) {
        drain(process);
        return SequentialMemory::store(process, cell, bits, order, choice);
    }
    ClockId released = VectorClocks::zero;
    if (has_clocks_) {
        if (spare_clocks_.empty()) spare_clocks_.push_back(clocks_.add());
        released = spare_clocks_.back();
        spare_clocks_.pop_back();
        clocks_.assign(released, VectorClocks::zero);
        release(process, order, released);
    }
    cell.was_buffered = true;
    buffers_[process].push_back({&cell, bits, released});
    *setup_.buffered |= only(process);
    return true;
}

Updated StoreBufferMemory::update(std::size_t process, Cell& cell, const Request& request,
                                  std::uint16_t choice) {
    if (!cell.ticks) drain(process);  // Reading a real clock is no fence.
    return SequentialMemory::update(process, cell, request, choice);
}

void StoreBufferMemory::fence(std::size_t process, Order order) {
    if (order == Order::seq_cst) drain(process);
    SequentialMemory::fence(process, order);
}

// A store to an atomic that is gone must never be flushed.
void StoreBufferMemory::change_lifetime(std::size_t /*process*/, const Cell& cell, Use use) {
    if (use != Use::destroy || !cell.was_buffered) return;
    for (ProcessSet rest = *setup_.buffered; rest != 0; rest &= rest - 1) {
        const std::size_t p = lowest(rest);
        std::erase_if(buffers_[p], [&](const BufferedStore& store) { return store.cell == &cell; });
        if (buffers_[p].empty()) *setup_.buffered &= ~only(p);
    }
}

const Cell* StoreBufferMemory::flush(std::size_t process) {
    auto& buffer = buffers_[process];
    const auto [cell, bits, released] = buffer.front();
    buffer.pop_front();
    if (buffer.empty()) *setup_.buffered &= ~only(process);
    cell->bits = bits;
    if (has_clocks_) clocks_.assign(released_by(*cell), released);
    if (released != VectorClocks::zero) spare_clocks_.push_back(released);
    return cell;
}

void StoreBufferMemory::drain(std::size_t process) {
    while (has(*setup_.buffered, process)) flush(process);
}

}  // namespace confree::check::detail
