// A hash of a process's registers and stack, which tells whether it has been in this state before.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

namespace confree::check::detail {

/// Hashing a deep stack at each step would cost far more than the step, so the hash has two parts.
/// Two states can be equal only if their outlines are, and only then is the middle hashed.
class ThreadState {
public:
    /// The saved registers lie at `first`, and the stack runs from there up to `end`.
    ThreadState(const char* first, const char* end, std::uint64_t arguments);

    /// Of the arguments and the two ends of the stack, or all of a stack of up to 16 KiB.
    [[nodiscard]] std::uint64_t outline() const { return outline_; }
    [[nodiscard]] bool has_middle() const { return middle_first_ != middle_end_; }
    std::uint64_t middle();

private:
    std::uint64_t outline_;
    const char* middle_first_ = nullptr;
    const char* middle_end_ = nullptr;
    std::optional<std::uint64_t> middle_;
};

}  // namespace confree::check::detail
