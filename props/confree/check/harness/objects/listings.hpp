// Checks a listing: the history that a stress test of a user's object has saved, one call per line.
#pragma once

#include <confree/check/cases/model.hpp>
#include <confree/check/cases/target.hpp>
#include <confree/check/histories/history_file.hpp>

#include <string>
#include <string_view>

namespace confree::check {

/// Checks the text of a listing against the object's model. Throws InputError.
CheckedHistory check_listing(std::string text, const Model& model, const CheckBudget& budget = {});

namespace detail {

/// For each target that has a model, the name of its object, or else the target's own name.
std::vector<std::string> object_names(const Suite& suite);

/// Checks a listing against the model that `object_names` calls `name`. If `name` is empty, it uses
/// every model of the suite that has the listed operations, and throws InputError unless their
/// verdicts agree.
CheckedHistory check_listing_in(const Suite& suite, std::string_view name, const std::string& text,
                                const CheckBudget& budget);

/// The path of the test program that can replay this process's failures. Empty if it is not known.
std::string& replaying_program();

}  // namespace detail
}  // namespace confree::check
