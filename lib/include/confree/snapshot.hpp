// The multi-shot atomic snapshot of Afek, Attiya, Dolev, Gafni, Merritt and Shavit (JACM 1993).
#pragma once

#include <confree/one_shot_snapshot.hpp>

#include <cstddef>
#include <utility>
#include <vector>

namespace confree {
namespace detail {

struct SnapshotSteps {
    // A register gives each write its own address, which serves as the sequence number.
    static bool moved(const void* before, const void* after) { return before != after; }

    // If a process has written twice during a scan, the scan inside its second write lay wholly
    // within that scan. So the view that it stored is a valid result.
    static bool may_borrow(unsigned moves) { return moves >= 2; }
};

}  // namespace detail

/// Wait-free: at most n(n+2) loads to scan, and one store more to write. It keeps every value.
template <std::move_constructible T, MemoryPolicy Memory = AtomicMemory,
          class Steps = detail::SnapshotSteps>
class Snapshot {
public:
    explicit Snapshot(std::size_t processes)
        : entries_(detail::checked_count(processes)), writers_(processes) {}

    void write(ProcessId self, T value) {
        const detail::Occupancy::Guard guard(
            writers_[detail::checked_index(self, writers_.size())]);
        auto view = scan(self);
        entries_[self].write({std::move(value), std::move(view)});
    }

    [[nodiscard]] View<T> scan(ProcessId self) const {
        detail::checked_index(self, entries_.size());
        std::vector<unsigned> moves(entries_.size());
        for (auto before = collect();;) {
            auto after = collect();
            bool quiet = true;
            for (ProcessId p = 0; p < after.size(); ++p) {
                if (!Steps::moved(before[p], after[p])) continue;
                if (Steps::may_borrow(++moves[p])) return after[p]->view;
                quiet = false;
            }
            if (quiet) return values(after);
            before = std::move(after);
        }
    }

private:
    struct Entry {
        T value;
        View<T> view;
    };

    [[nodiscard]] View<Entry> collect() const {
        View<Entry> seen;
        seen.reserve(entries_.size());
        for (const auto& entry : entries_) seen.push_back(entry.read());
        return seen;
    }

    static View<T> values(const View<Entry>& entries) {
        View<T> view;
        view.reserve(entries.size());
        for (const Entry* entry : entries) view.push_back(entry ? &entry->value : nullptr);
        return view;
    }

    std::vector<Register<Entry, Memory>> entries_;
    std::vector<detail::Occupancy> writers_;
};

}  // namespace confree
