// How generated schedules and sampling searches use the freedom of the C++ model.
#pragma once

#include <confree/check/base/random.hpp>

#include <cstdint>

#include "case.hpp"
#include "target.hpp"

namespace confree::check::detail {

/// Most often it passes one store, since that is all that most bugs need.
inline std::uint16_t weak_choice(Random& random) {
    const auto back = static_cast<std::uint16_t>(random.one_in(2) ? 1 : random.scaled(16));
    if (!random.one_in(4)) return back;
    return random.one_in(2) ? Move::spurious : Move::spurious | back;
}

/// For a case of the target. A weak model counts only with memory steps.
inline MemoryModel random_memory(const Target& target, Random& random) {
    if (target.cpp_memory && random.one_in(2)) return MemoryModel::cpp;
    return target.store_buffers && random.one_in(2) ? MemoryModel::store_buffer
                                                    : MemoryModel::sequential;
}

}  // namespace confree::check::detail
