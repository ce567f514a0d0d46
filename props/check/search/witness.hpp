// From a run that failed to the smallest run that shows the same, without ever losing the failure.
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/cases/execution.hpp>

#include <functional>
#include <string>

namespace confree::check::detail {

struct Witness {
    Case input;
    Execution execution;  ///< Narrated.
    Violation violation;
    bool out_of_effort = false;
};

inline constexpr const char* effort_note =
    "Shrinking stopped at its limit of effort. To shrink the result again may make it smaller.\n";

/// `seen` is a run of `failing` that violates the property. If that does not happen again, as in
/// code that is not deterministic, `seen` itself is the witness.
Witness smallest_witness(Case failing, Execution seen, const std::string& property,
                         const std::function<bool()>& keep_going = {});

/// The text of a case file, with the middle of a very long one left out.
std::string abridged(const std::string& text);

}  // namespace confree::check::detail
