// Process indices, and the handle through which a thread calls a construction.
#pragma once

#include <confree/object.hpp>

#include <atomic>
#include <cassert>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

namespace confree {

/// From 0 to the number of processes, exclusive.
using ProcessId = std::size_t;

namespace detail {

inline std::size_t checked_count(std::size_t processes) {
    if (processes == 0) throw std::invalid_argument("confree: at least one process is needed");
    return processes;
}

inline ProcessId checked_index(ProcessId index, std::size_t processes) {
    if (index < processes) return index;
    throw std::out_of_range("confree: process index " + std::to_string(index) +
                            " is out of range for " + std::to_string(processes) + " processes");
}

/// Without NDEBUG, detects two threads that use one process index at once. Each call holds a
/// `Guard`, which stores its own address on entry and expects to find it on exit. Loads and stores
/// cannot keep a second thread out, but of two that enter at once, one finds the other's address.
class Occupancy {
public:
    class Guard {
    public:
        explicit Guard(Occupancy& place) : place_(place) {
            assert(place_.pass(nullptr, this) &&
                   "confree: two calls use one process index at once");
        }
        ~Guard() {
            assert(place_.pass(this, nullptr) &&
                   "confree: two calls use one process index at once");
        }
        Guard(const Guard&) = delete;
        Guard& operator=(const Guard&) = delete;

    private:
        [[maybe_unused]] Occupancy& place_;
    };

    Occupancy() = default;
    Occupancy(Occupancy&& /*unused*/) noexcept {}

private:
    // Relaxed: code that hands an index to another thread must synchronise the two itself. A
    // stronger order here would hide a failure to do so from ThreadSanitizer.
    bool pass(const void* from, const void* to) {
        if (holder_.load(std::memory_order_relaxed) != from) return false;
        holder_.store(to, std::memory_order_relaxed);
        return true;
    }

    std::atomic<const void*> holder_ = nullptr;
};

}  // namespace detail

/// One thread at a time may use an index. All state stays in the construction, so a handle may be
/// dropped and taken again, and may be destroyed after the construction.
template <class Construction>
requires std::is_class_v<Construction>
class Process {
public:
    Process(Process&& other) noexcept
        : owner_(std::exchange(other.owner_, nullptr)), self_(other.self_) {}
    Process& operator=(Process&& other) noexcept {
        owner_ = std::exchange(other.owner_, nullptr);
        self_ = other.self_;
        return *this;
    }

    typename Construction::Result invoke(const typename Construction::Op& op) {
        if (owner_ == nullptr) throw std::logic_error("confree: this handle was moved from");
        const detail::Occupancy::Guard guard(owner_->occupancy(self_));
        return owner_->invoke(self_, op);
    }

private:
    friend Construction;
    Process(Construction& owner, ProcessId self) : owner_(&owner), self_(self) {}

    Construction* owner_;
    ProcessId self_;
};

}  // namespace confree
