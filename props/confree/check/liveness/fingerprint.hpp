// A hash of a thread's registers and stack, which tells whether it has been in this state before.
#pragma once

#include <confree/check/simulator/liveness_monitor.hpp>

#include <cstddef>
#include <cstdint>
#include <optional>

namespace confree::check::detail {

/// The lowest address of the registers that a function with that frame has saved. What lies further
/// down is dead, and would hide that a state has come again.
inline const char* saved_registers(const void* frame) {
#ifdef __x86_64__
    return static_cast<const char*>(frame) - 5 * sizeof(void*);  // rbx, and r12 to r15.
#else
    return static_cast<const char*>(frame);  // They lie above the frame record.
#endif
}

/// The saved registers, the arguments and the stack are all of a thread's state but what lies on
/// the heap. Hashing a deep stack at each step would cost far more than the step, so the hash has
/// two parts. Two states can be equal only if their outlines are, and only then is the middle
/// hashed.
class Fingerprint {
public:
    explicit Fingerprint(const CallerState& caller);

    /// Of the place in the code and the depth of the stack.
    [[nodiscard]] std::uint64_t code() const { return code_; }
    /// Of the arguments and the two ends of the stack, or all of a stack of up to 16 KiB.
    [[nodiscard]] std::uint64_t outline() const { return outline_; }
    [[nodiscard]] bool has_middle() const { return middle_first_ != middle_end_; }
    std::uint64_t middle();

private:
    std::uint64_t code_;
    std::uint64_t outline_;
    const char* middle_first_ = nullptr;
    const char* middle_end_ = nullptr;
    std::optional<std::uint64_t> middle_;
};

}  // namespace confree::check::detail
