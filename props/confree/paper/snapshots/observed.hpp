// Registers and snapshots over check::Memory. They run the shipped code, inside an AtomicSection,
// which names the operation for reports and, at paper steps, makes it a single step.
#pragma once

#include <confree/check/simulator/memory.hpp>
#include <confree/detail/snapshot_sequence.hpp>
#include <confree/paper/progress/rounds.hpp>
#include <confree/snapshot.hpp>

#include <concepts>
#include <cstdint>
#include <utility>

#include "narration.hpp"
#include "shared_objects.hpp"

namespace confree::check::detail {

template <class Read>
auto observe_read(SharedObject shared, Action action, std::uint64_t round, const Read& read) {
    const AtomicSection section(shared.access(action, round));
    if (section.is_narrated()) section.set_title(shared.title(action, round));
    auto value = read();
    if (section.shows_read()) section.show_read(narrate(value));
    return value;
}

template <class T, class Write>
decltype(auto) observe_write(SharedObject shared, Action action, std::uint64_t round, T& value,
                             const Write& write) {
    const AtomicSection section(shared.access(action, round));
    if (section.is_narrated()) section.set_title(shared.title(action, round));
    if (section.shows_written()) section.show_written(narrate(value));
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
    /// For reports; see check::set_name.
    void set_name(std::string_view name) const { id_.set_name(name); }

private:
    Shipped shipped_;
    SharedObject id_{SharedObject::Kind::snapshot};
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
    /// For reports; see check::set_name.
    void set_name(std::string_view name) const { id_.set_name(name); }

private:
    Register<T, check::detail::SimulatedMemory> shipped_;
    check::detail::SharedObject id_{check::detail::SharedObject::Kind::single_register};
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
    check::detail::SharedObject id_{check::detail::SharedObject::Kind::snapshot};
};

}  // namespace confree
