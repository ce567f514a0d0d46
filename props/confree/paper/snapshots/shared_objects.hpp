// How the simulator and its reports tell the registers and snapshots of a run apart.
#pragma once

#include <confree/check/simulator/hooks.hpp>

#include <cstdint>
#include <string>
#include <string_view>

namespace confree::check::detail {

/// A register or a snapshot. Each kind is numbered in order of construction, so a number means the
/// same under every schedule. A sequence of snapshots has one number, and an operation on it names
/// its round.
class SharedObject {
public:
    enum class Kind : std::uint8_t { single_register, snapshot };

    explicit SharedObject(Kind kind);

    /// For an AtomicSection. `round` is 0 unless the object is a sequence.
    [[nodiscard]] Access access(Action action, std::uint64_t round) const {
        const bool snapshot = kind_ == Kind::snapshot;
        // Roughly the line of the algorithm. An AtomicSection has 127 sites.
        const unsigned line = snapshot ? number_ % 4 : 4 + number_ % 59;
        const auto site = static_cast<std::uint8_t>(1 + 2 * line + (reads_only(action) ? 1 : 0));
        // Two objects that get one number only seem to depend on each other, which is harmless.
        const std::uint32_t object = snapshot ? 1U << 30 | number_ << 24 : number_;
        return {action, site, object ^ (static_cast<std::uint32_t>(round) & 0xFFFFFF)};
    }

    /// `read S[2]`, or `scan A3` for the third round. Only in a simulated process.
    [[nodiscard]] std::string title(Action action, std::uint64_t round) const;
    void set_name(std::string_view name) const;

private:
    Kind kind_;
    std::uint32_t number_;
};

}  // namespace confree::check::detail
