// The sizes of generated cases, and the random draws that the generators of all subjects share.
#pragma once

#include <confree/check/base/random.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>

#include "case.hpp"

namespace confree::check::detail {

enum class CaseSize {
    small,
    /// A few processes with high numbers, among idle ones. That is cheaper than many at work.
    few_among_many,
    many_processes,
    many_operations,
};

/// The numbers of processes in small cases, to draw one from. Most bugs need two or three.
inline constexpr std::array<std::size_t, 12> small_process_counts{1, 2, 2, 2, 2, 3,
                                                                  3, 3, 3, 3, 4, 5};

/// A size of a large case. Half of the draws lie in the top quarter, which few other cases reach.
std::size_t large_size_up_to(std::size_t most, Random& random);

void append_random(Word& word, std::size_t count, const Alphabet& alphabet, Random& random);

/// A case of the target without words or schedule. It has that memory model, or else a random one
/// of those that the target wants.
Case blank_case(std::shared_ptr<const Target> target, Random& random,
                std::optional<MemoryModel> memory);
/// Makes the words of a generated case valid, and adds a schedule.
Case completed(Case input, Random& random);

/// A model that the target wants. A weak one counts only in a case with memory steps.
MemoryModel random_memory(const Target& target, Random& random);
/// A choice for a step in the C++ model. Most often it passes one store, which is all that most
/// bugs need.
std::uint16_t weak_choice(Random& random);

/// The case of a program: no schedule, and the C++ model.
Case program_case(std::shared_ptr<const Target> target);

}  // namespace confree::check::detail
