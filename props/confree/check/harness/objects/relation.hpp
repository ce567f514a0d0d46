// Checks an object's conflict relation. Operations that it lets commute must do so in every state
// (Section 3.1); otherwise the constructions are not linearizable.
#pragma once

#include <confree/check/cases/model.hpp>
#include <confree/check/cases/target.hpp>

#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace confree::check {

/// The target `relation`. Each process runs its calls on an object of its own, and every two calls
/// in a row are checked for `commutativity`, `symmetry`, `determinism` and `reads-only`. Two states
/// that should be the same must also give the same results to the calls that follow.
Target relation_target(const Model& model);

struct RelationReport {
    /// For each property that fails, a shortest case of `relation_target` that shows it.
    std::vector<std::pair<Case, Violation>> failures;
    /// Pairs of operations that are declared to conflict, but commuted in every state seen. That is
    /// safe, but weakens the progress guarantee for those pairs.
    std::vector<std::pair<std::string, std::string>> never_seen_to_conflict;
    std::size_t states = 0;
    bool complete = false;  ///< The `states` visited were all the reachable ones.
};

/// Tries every pair of operations in each state, breadth first, until it has tried `pairs` of them.
/// If states are left, it samples deeper ones; a witness among those is shrunk, but may not be the
/// shortest. Two states differ if `==` says so, or if further calls tell them apart.
RelationReport check_relation(const Model& model, std::size_t pairs = 200'000);

}  // namespace confree::check
