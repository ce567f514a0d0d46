// The atomic snapshot that GCA needs: each process writes once.
#pragma once

#include <confree/process.hpp>
#include <confree/register.hpp>

#include <cstddef>
#include <utility>
#include <vector>

namespace confree {

/// One entry per process; null is ⊥. The entries live as long as the snapshot object.
template <class T>
using View = std::vector<const T*>;

namespace detail {

struct OneShotSteps {
    /// Reads the entries that are still ⊥, and says whether one has been written.
    template <class T, class Read>
    static bool collect(View<T>& view, const Read& read) {
        bool grew = false;
        for (ProcessId p = 0; p < view.size(); ++p) {
            if (view[p] != nullptr) continue;
            view[p] = read(p);
            grew = grew || view[p] != nullptr;
        }
        return grew;
    }
};

// An entry changes once, so a collect that finds nothing new shows the memory as it was when that
// collect began. Every other collect fills an entry, which bounds their number.
template <class T, class Steps, class Read>
View<T> scan_once_written(std::size_t processes, const Read& read) {
    View<T> view(processes);
    while (Steps::collect(view, read)) {
    }
    return view;
}

}  // namespace detail

/// Wait-free: one store to write, at most n(n+1)/2 loads to scan. Scans are atomic only while
/// no process has written twice; Snapshot has no such limit.
template <std::move_constructible T, MemoryPolicy Memory = AtomicMemory,
          class Steps = detail::OneShotSteps>
class OneShotSnapshot {
public:
    explicit OneShotSnapshot(std::size_t processes) : entries_(detail::checked_count(processes)) {}

    void write(ProcessId self, T value) {
        entries_[detail::checked_index(self, entries_.size())].write(std::move(value));
    }

    [[nodiscard]] View<T> scan(ProcessId self) const {
        detail::checked_index(self, entries_.size());
        return detail::scan_once_written<T, Steps>(
            entries_.size(), [this](ProcessId p) { return entries_[p].read(); });
    }

private:
    std::vector<Register<T, Memory>> entries_;
};

}  // namespace confree
