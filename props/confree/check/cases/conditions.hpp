// The progress conditions that a target can promise and a case can ask for; see docs/progress.md.
#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace confree::check {

enum class Progress {
    obstruction_free,
    weakly_conflict_free,
    conflict_free,
    lock_free,
    wait_free,
    blocking,  ///< Calls may wait for one another, but never all of them: no `deadlock`.
};

/// The names of a condition and of those that it implies (Proposition 3.3).
std::vector<std::string> implied_conditions(Progress progress);

/// The conditions that are judged after a run. Obstruction-freedom is not among them, since a call
/// that breaks it must be stopped during the run.
const std::vector<std::string>& progress_conditions();
bool is_progress_condition(std::string_view property);

namespace detail {

/// Which pending calls suspend the guarantee when two of them conflict.
enum class Counted {
    all,
    unresolved,   ///< All but the calls that were pending while another ran wholly alone.
    unforgotten,  ///< As `unresolved`, but such a call counts again once it takes a step.
    rivals,       ///< Only a call that conflicts with the victim's, and only while it takes steps.
    none,
};

struct Condition {
    std::string_view name;
    Counted counted;
    bool everyone;  ///< Every process must finish; otherwise any return will do.
    std::string_view premise;

    [[nodiscard]] bool among(const std::vector<std::string>& names) const {
        return std::find(names.begin(), names.end(), name) != names.end();
    }
};

inline constexpr std::array<Condition, 7> conditions{{
    {"weak-conflict-freedom", Counted::all, false, ", while no pending calls conflicted"},
    {"conflict-freedom", Counted::all, true, ", while no pending calls conflicted"},
    {"conflict-forgetting", Counted::unforgotten, false,
     ", while no calls conflicted that had taken a step since the last solo call"},
    {"conflict-resolution", Counted::unresolved, true,
     ", while no calls conflicted that were invoked after the last solo call"},
    {"lock-freedom", Counted::none, false, ""},
    {"wait-freedom", Counted::none, true, ""},
    {"conflict-obstruction-freedom", Counted::rivals, true,
     ", while no call that conflicts with it took a step"},
}};

/// Whether the condition is on every process, so that one can break it while the others go on.
bool forbids_starvation(std::string_view property);

}  // namespace detail

}  // namespace confree::check
