// The sizes of generated cases, for a search that shares its work out among them.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "generate.hpp"

namespace confree::check::detail {

enum class CaseSize {
    small,
    scattered,  ///< A few processes with high numbers, among idle ones. It costs less than a crowd.
    crowded,
    lengthy,
};

/// Those but `small` that the target wants.
std::vector<CaseSize> large_sizes(const Target& target);

Case generate(std::shared_ptr<const Target> target, CaseSize size, Random& random,
              std::optional<MemoryModel> memory = {});

/// Of a program: no schedule, and the C++ model.
Case program_case(std::shared_ptr<const Target> target);

}  // namespace confree::check::detail
