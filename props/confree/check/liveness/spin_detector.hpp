// The detector of spins.
#pragma once

#include <confree/check/cases/case.hpp>

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "fingerprint.hpp"

namespace confree::check::detail {

/// Notices a thread that is about to read in the very state in which it has read before.
///
/// It keeps each thread's fingerprints since its last change. If one comes again, the steps between
/// the two were a turn of a loop that changed nothing, and on the same values the next turn will be
/// the same. What counts as a change is up to the caller: for an exhaustive search it is what the
/// thread itself does, and for a livelock it is what any thread does.
///
/// For example, `while (!flag.load()) {}` has the same fingerprint before each load, and spins from
/// its second turn on. `for (int i = 0; i < 9 && !flag.load(); ++i) {}` never does, since `i` is in
/// a register.
class SpinDetector {
public:
    struct Spin {
        std::uint64_t loop = 0;   ///< A hash of the places in the code at which its last turn read.
        bool only_reads = false;  ///< That turn did nothing but read atomics.
    };

    /// Forgets the first so many threads, and that any thread spins.
    void reset(std::size_t threads);

    /// `last_seen` is a hash of what the thread's last step saw, and `memory` one of whatever else
    /// is to count as a part of its state.
    void before_read(std::size_t thread, Fingerprint& state, std::uint64_t last_seen,
                     std::uint64_t memory = 0);
    void note(std::size_t thread, Change change) {
        if (change == Change::invisible) ++invisible_changes_[thread];
        if (change != Change::visible) return;
        visits_[thread].clear();
        spinning_ &= ~only(thread);
    }

    [[nodiscard]] ProcessSet spinning() const { return spinning_; }
    /// Of a thread that is spinning.
    [[nodiscard]] const Spin& of(std::size_t thread) const { return spins_[thread]; }

private:
    struct Visit {
        std::uint64_t outline;
        std::optional<std::uint64_t> middle;  ///< Known only if the outline had come before.
        std::uint64_t last_seen;
        std::uint64_t code;
        std::uint32_t invisible_changes;
    };

    std::optional<std::uint64_t> middle_of(std::size_t thread, const Visit& now,
                                           Fingerprint& state) const;
    [[nodiscard]] auto recent(std::size_t thread) const;

    std::array<std::vector<Visit>, limits::processes> visits_;
    std::array<std::uint32_t, limits::processes> invisible_changes_{};
    std::array<Spin, limits::processes> spins_;
    ProcessSet spinning_ = 0;
};

}  // namespace confree::check::detail
