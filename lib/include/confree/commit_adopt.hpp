// Classic commit-adopt, as the GCA in which everything conflicts (Section 4.2).
#pragma once

#include <confree/gca.hpp>

#include <concepts>
#include <cstddef>

namespace confree {

/// If one process commits a value, all return it. If all propose one value, all commit it.
template <std::equality_comparable Value, MemoryPolicy Memory = AtomicMemory,
          class Steps = detail::GcaSteps>
class CommitAdopt {
public:
    explicit CommitAdopt(std::size_t processes) : gca_(processes) {}

    Outcome<Value> propose(ProcessId self, const Value& value) {
        const auto [trace, committed] = gca_.propose(self, Sequence({Box{value}}));
        if (trace.empty()) return {value, false};
        return {trace.word().front().value, committed};
    }

private:
    // Keeps `bool` away from std::vector<bool>.
    struct Box {
        Value value;
        bool operator==(const Box&) const = default;
    };
    using Sequence = Trace<Box, AllConflict>;

    Gca<Sequence, Memory, Steps> gca_;
};

}  // namespace confree
