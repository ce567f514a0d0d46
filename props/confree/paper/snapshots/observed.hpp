// Registers and snapshots over check::Memory. They run the shipped code, inside a scope that names
// the operation for reports and, at paper steps, makes it a single step.
#pragma once

#include <confree/check/simulator/memory.hpp>
#include <confree/detail/snapshot_sequence.hpp>
#include <confree/snapshot.hpp>

#include <concepts>
#include <cstdint>
#include <utility>

#include "narration.hpp"

namespace confree::check::detail {

template <class Read>
auto observe_read(Shared shared, Action action, std::uint64_t round, const Read& read) {
    const Operation operation(shared, action, round);
    auto value = read();
    if (operation.narrated()) operation.narrate(narrate(value));
    return value;
}

template <class T, class Write>
decltype(auto) observe_write(Shared shared, Action action, std::uint64_t round, T& value,
                             const Write& write) {
    const Operation operation(shared, action, round);
    if (operation.narrated()) operation.narrate(narrate(value));
    return write(std::move(value));
}

template <class T, class Shipped>
class ObservedSnapshot {
public:
    explicit ObservedSnapshot(std::size_t processes) : shipped_(processes) {}

    void write(ProcessId self, T value) {
        observe_write(id_, Action::write, 0, value,
                      [&](T&& moved) { shipped_.write(self, std::move(moved)); });
    }
    [[nodiscard]] View<T> scan(ProcessId self) const {
        return observe_read(id_, Action::scan, 0, [&] { return shipped_.scan(self); });
    }

private:
    Shipped shipped_;
    Shared id_ = declare_shared(true);
};

}  // namespace confree::check::detail

namespace confree {

template <std::move_constructible T>
class Register<T, check::Memory> {
public:
    const T& write(T value) {
        return check::detail::observe_write(
            id_, check::Action::store, 0, value,
            [&](T&& moved) -> const T& { return shipped_.write(std::move(moved)); });
    }
    [[nodiscard]] const T* read() const {
        return check::detail::observe_read(id_, check::Action::load, 0,
                                           [&] { return shipped_.read(); });
    }

private:
    Register<T, check::detail::SimulatedMemory> shipped_;
    check::detail::Shared id_ = check::detail::declare_shared(false);
};

template <std::move_constructible T, class Steps>
class OneShotSnapshot<T, check::Memory, Steps>
    : public check::detail::ObservedSnapshot<
          T, OneShotSnapshot<T, check::detail::SimulatedMemory, Steps>> {
public:
    using OneShotSnapshot::ObservedSnapshot::ObservedSnapshot;
};

template <std::move_constructible T, class Steps>
class Snapshot<T, check::Memory, Steps>
    : public check::detail::ObservedSnapshot<T,
                                             Snapshot<T, check::detail::SimulatedMemory, Steps>> {
public:
    using Snapshot::ObservedSnapshot::ObservedSnapshot;
};

template <class T>
class detail::SnapshotSequence<T, check::Memory> {
public:
    explicit SnapshotSequence(std::size_t processes) : shipped_(processes) {}

    void write(Round round, ProcessId self, T value) {
        check::detail::observe_write(id_, check::Action::write, round, value, [&](T&& moved) {
            shipped_.write(round, self, std::move(moved));
        });
    }
    [[nodiscard]] View<T> scan(Round round) const {
        return check::detail::observe_read(id_, check::Action::scan, round,
                                           [&] { return shipped_.scan(round); });
    }

private:
    SnapshotSequence<T, check::detail::SimulatedMemory> shipped_;
    check::detail::Shared id_ = check::detail::declare_shared(true);
};

}  // namespace confree
