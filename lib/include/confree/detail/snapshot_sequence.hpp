// An endless sequence of one-shot snapshots, one per round.
#pragma once

#include <confree/one_shot_snapshot.hpp>

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

namespace confree::detail {

using Round = std::uint64_t;

/// Agreeing on who allocates a round would take consensus. So each process allocates its own
/// entries, in segments of doubling length, and a missing segment reads as ⊥. A load of a
/// segment's pointer thus acts as a read of its entries, and so is seq_cst like those.
template <class T, class Memory>
class SnapshotSequence {
public:
    explicit SnapshotSequence(std::size_t processes) : rows_(processes) {}

    void write(Round round, ProcessId self, T value) {
        const auto [segment, offset] = locate(round);
        Row& row = rows_[self];
        if (row.owned[segment].empty()) {
            row.owned[segment] = std::vector<Entry>(first_length << segment);
            row.published[segment].store(row.owned[segment].data());
        }
        row.owned[segment][offset].write(std::move(value));
    }

    [[nodiscard]] View<T> scan(Round round) const {
        return scan_once_written<T, OneShotSteps>(rows_.size(), [&](ProcessId p) -> const T* {
            const auto [segment, offset] = locate(round);
            const Entry* entries = rows_[p].published[segment].load();
            return entries ? entries[offset].read() : nullptr;
        });
    }

private:
    using Entry = Register<T, Memory>;
    static constexpr std::size_t first_length = 16;
    static constexpr std::size_t segments = 36;  // The last would take 8 TiB.

    struct Row {
        std::array<typename Memory::template Atomic<const Entry*>, segments> published;
        std::array<std::vector<Entry>, segments> owned;
    };

    static std::pair<std::size_t, std::size_t> locate(Round round) {
        const std::size_t segment = std::bit_width(round / first_length + 1) - 1;
        return {segment, round + first_length - (first_length << segment)};
    }

    std::vector<Row> rows_;
};

/// One snapshot of a sequence.
template <class Sequence>
struct SnapshotAt {
    Sequence& sequence;
    Round round;

    void write(ProcessId self, auto value) { sequence.write(round, self, std::move(value)); }
    [[nodiscard]] auto scan(ProcessId /*self*/) const { return sequence.scan(round); }
};

}  // namespace confree::detail
