// A history and its object with the types erased, so that the search is compiled once.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "check_result.hpp"
#include "effect.hpp"

namespace confree::check::detail {

/// What the search knows of a call without knowing the object's type.
struct CallShape {
    std::uint64_t invoked;
    std::uint64_t returned;
    bool pending;
    Effect effect;
};

struct StateTraits {
    /// The `sizeof` of a state.
    std::size_t bytes;
    /// A state is not trivially copyable, so it may hold heap memory beyond `bytes`.
    bool owns_memory;
    /// `ErasedHistory::same` can recognise equal states.
    bool comparable;
};

/// Calls are indices into the history. States live in numbered slots; slot 0 is the initial one.
class ErasedHistory {
public:
    [[nodiscard]] virtual std::size_t calls() const = 0;
    [[nodiscard]] virtual CallShape shape(std::size_t call) const = 0;
    /// Whether two calls are known to have the same operation and result.
    [[nodiscard]] virtual bool alike(std::size_t a, std::size_t b) const = 0;
    /// Per call, the number of its key, counting densely from 0. Empty if there are no keys.
    [[nodiscard]] virtual std::vector<std::uint32_t> keys() const = 0;

    [[nodiscard]] virtual StateTraits state_traits() const = 0;
    /// Drops every state but the initial one, and sets room aside for `slots`.
    virtual void reset(std::size_t slots) = 0;
    virtual void copy(std::size_t from, std::size_t to) = 0;
    /// Applies a call to slot `from`, into slot `to`, and says whether it gave the recorded result.
    virtual bool step(std::size_t from, std::size_t call, std::size_t to) = 0;
    /// True only if no further calls can lead from the state in `slot` to one in which the call
    /// gives its recorded result. False is always a safe answer.
    [[nodiscard]] virtual bool is_result_unreachable(std::size_t /*slot*/,
                                                     std::size_t /*call*/) const {
        return false;
    }
    /// Whether two states are known to be equal.
    [[nodiscard]] virtual bool same(std::size_t a, std::size_t b) const = 0;
    [[nodiscard]] virtual std::size_t hash(std::size_t slot) const = 0;

protected:
    ~ErasedHistory() = default;
};

/// Cheap attempts that find the linearization of most histories. For a few calls, a short search
/// without tables. For many, the order of return, applied in place.
std::optional<std::vector<std::size_t>> easy_order(ErasedHistory& erased);

/// The complete search. No state ever meets the calls of two keys.
CheckResult search_by_key(ErasedHistory& erased, const CheckBudget& budget);

}  // namespace confree::check::detail
