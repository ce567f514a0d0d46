// Notices a process that is about to read in the very state in which it has read before.
#pragma once

#include <confree/check/cases/case.hpp>

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "fingerprint.hpp"

namespace confree::check::detail {

class Spins {
public:
    struct Spin {
        std::uint64_t loop = 0;   ///< A hash of the places in the code at which its last turn read.
        bool only_reads = false;  ///< That turn did nothing but read atomics.
    };

    void reset(std::size_t processes);

    /// `salt` is what else belongs to its state. `last_read` is a hash of what its last step saw.
    void before_read(std::size_t process, ThreadState& state, std::uint64_t place,
                     std::uint64_t last_read, std::uint64_t salt = 0);
    /// It has written a new value, or begun or ended a call.
    void changed(std::size_t process) {
        visits_[process].clear();
        spinning_ &= ~only(process);
    }
    /// It has read plain data, or written the value that was there.
    void touched(std::size_t process) { ++touches_[process]; }

    [[nodiscard]] ProcessSet spinning() const { return spinning_; }
    [[nodiscard]] const Spin& of(std::size_t process) const { return spins_[process]; }

private:
    struct Visit {
        std::uint64_t outline;
        std::optional<std::uint64_t> middle;  ///< Known only if the outline had come before.
        std::uint64_t last_read;
        std::uint64_t place;
        std::uint32_t touches;
    };

    std::optional<std::uint64_t> middle_of(std::size_t process, const Visit& now,
                                           ThreadState& state) const;
    [[nodiscard]] auto recent(std::size_t process) const;

    std::array<std::vector<Visit>, limits::processes> visits_;
    std::array<std::uint32_t, limits::processes> touches_{};
    std::array<Spin, limits::processes> spins_;
    ProcessSet spinning_ = 0;
};

}  // namespace confree::check::detail
