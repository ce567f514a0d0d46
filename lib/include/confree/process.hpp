// Process indices, and the handle through which a thread calls a construction.
#pragma once

#include <confree/object.hpp>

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
        return owner_->invoke(self_, op);
    }

private:
    friend Construction;
    Process(Construction& owner, ProcessId self) : owner_(&owner), self_(self) {}

    Construction* owner_;
    ProcessId self_;
};

}  // namespace confree
