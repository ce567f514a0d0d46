#include "weak_memory.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace confree::check::detail {
namespace {

bool acquires(std::memory_order order) {
    return order != std::memory_order_relaxed && order != std::memory_order_release;
}

bool releases(std::memory_order order) {
    return order == std::memory_order_release || order == std::memory_order_acq_rel ||
           order == std::memory_order_seq_cst;
}

void join(std::vector<std::uint32_t>& clock, const std::vector<std::uint32_t>& other) {
    if (clock.size() < other.size()) clock.resize(other.size());
    for (std::size_t p = 0; p < other.size(); ++p) clock[p] = std::max(clock[p], other[p]);
}

}  // namespace

void WeakMemory::reset(std::size_t processes, bool store_buffers) {
    processes_ = processes;
    store_buffers_ = store_buffers;
    races_ = false;
    variables_ = 0;
    buffered_ = 0;
    if (store_buffers && buffers_.size() < processes) buffers_.resize(processes);
}

void WeakMemory::finish(Execution& execution) {
    execution.plain = variables_ != 0;
    if (!active()) return;
    for (auto& buffer : buffers_) buffer.clear();
    if (race_) report(execution.violations, *std::exchange(race_, std::nullopt));
}

// Clocks may start late: an edge that orders two accesses to a variable comes after the first.
void WeakMemory::detect_races() {
    if (std::exchange(races_, true)) return;
    released_.clear();
    clocks_.assign(processes_, Clock(processes_));
    for (std::size_t p = 0; p < processes_; ++p) clocks_[p][p] = 1;
}

WeakMemory::Clock& WeakMemory::released_by(const Cell& cell) {
    if (released_.size() <= cell.number()) released_.resize(cell.number() + 1);
    return released_[cell.number()];
}

WeakMemory::Clock WeakMemory::release(std::size_t process, std::memory_order order) {
    if (!races_ || !releases(order)) return {};
    Clock released = clocks_[process];
    ++clocks_[process][process];
    return released;
}

std::uint64_t WeakMemory::load(std::size_t process, const Cell& cell, std::memory_order order) {
    if (has(buffered_, process)) {
        const auto& buffer = buffers_[process];
        const auto own = std::find_if(buffer.rbegin(), buffer.rend(),
                                      [&](const Store& store) { return store.cell == &cell; });
        if (own != buffer.rend()) return own->bits;
    }
    if (races_ && acquires(order)) join(clocks_[process], released_by(cell));
    return cell.bits;
}

bool WeakMemory::store(std::size_t process, Cell& cell, std::uint64_t bits,
                       std::memory_order order) {
    Store store{&cell, bits, release(process, order)};
    if (store_buffers_ && order != std::memory_order_seq_cst) {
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
void WeakMemory::update(std::size_t process, Cell& cell, bool writes, std::memory_order order) {
    if (!races_) return;
    if (acquires(order)) join(clocks_[process], released_by(cell));
    if (writes) join(released_by(cell), release(process, order));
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
    for (std::size_t p = 0; p < buffers_.size(); ++p) {
        std::erase_if(buffers_[p], [&](const Store& store) { return store.cell == &cell; });
        if (buffers_[p].empty()) buffered_ &= ~only(p);
    }
}

void WeakMemory::touch_plain(std::size_t process, PlainId& id, Touch touch, std::uint64_t step) {
    static constexpr std::array verbs{"read", "wrote", "constructed", "destroyed"};
    detect_races();
    if (id.run != census.run || id.number >= variables_) {
        if (variables_ == touches_.size()) touches_.emplace_back();
        touches_[variables_].clear();
        id = {variables_++, census.run};
    }
    auto& touches = touches_[id.number];
    const bool writes = touch != Touch::read;
    for (const Touched& earlier : touches) {
        const bool ordered = earlier.time <= clocks_[process][earlier.process];
        if (race_ || ordered || (!writes && earlier.touch == Touch::read)) continue;
        race_ =
            Violation{"data-race",
                      fmt::format("p{} {} plain data at step {}, p{} {} it at step {}, and "
                                  "neither happens before the other.",
                                  earlier.process + 1,
                                  verbs[static_cast<std::size_t>(earlier.touch)], earlier.step + 1,
                                  process + 1, verbs[static_cast<std::size_t>(touch)], step + 1),
                      {earlier.step, step}};
    }
    std::erase_if(touches, [&](const Touched& earlier) {
        return writes || (earlier.process == process && earlier.touch == Touch::read);
    });
    touches.push_back({process, clocks_[process][process], touch, step});
}

}  // namespace confree::check::detail
