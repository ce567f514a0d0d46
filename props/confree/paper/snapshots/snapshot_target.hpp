// Targets for implementations of atomic snapshots. Their operations are `write` and `scan`.
#pragma once

#include <confree/check/cases/target.hpp>

#include <concepts>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <utility>

#include "observed.hpp"
#include "snapshot_properties.hpp"

namespace confree::check {

/// A scan gives a range with a pointer or an optional for each process.
template <class Implementation>
concept SnapshotOfNumbers = std::constructible_from<Implementation, std::size_t> &&
    requires(Implementation snapshot) {
    snapshot.write(ProcessId{}, std::uint32_t{});
    { **snapshot.scan(ProcessId{}).begin() } -> std::convertible_to<std::uint32_t>;
};

enum class Writes { once, many };

namespace detail {

using SnapshotCall = std::function<SnapshotArray::Result(const SnapshotArray::Op&)>;

Target snapshot_target(std::string name, Writes writes,
                       std::function<SnapshotCall(std::size_t processes)> make);

template <class Implementation>
SnapshotArray::Result call_snapshot(Implementation& snapshot, const SnapshotArray::Op& op) {
    SnapshotArray::Result view;
    if (op.written != 0) {
        snapshot.write(op.process, op.written);
    } else {
        for (const auto& entry : snapshot.scan(op.process)) {
            view.push_back(entry ? static_cast<std::uint32_t>(*entry) : 0);
        }
    }
    return view;
}

}  // namespace detail

/// Checks self-inclusion, containment, linearizability and wait-freedom, at memory steps.
template <SnapshotOfNumbers Implementation>
Target snapshot_target(const std::string& name, Writes writes = Writes::many) {
    return detail::snapshot_target(name, writes, [](std::size_t n) {
        return [snapshot = std::make_shared<Implementation>(n)](const SnapshotArray::Op& op) {
            return detail::call_snapshot(*snapshot, op);
        };
    });
}

}  // namespace confree::check
