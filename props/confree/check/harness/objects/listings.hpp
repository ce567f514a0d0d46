// Checking again what a stress test of a user's object has saved.
#pragma once

#include <confree/check/cases/model.hpp>
#include <confree/check/cases/target.hpp>
#include <confree/check/histories/history_file.hpp>

#include <string>
#include <string_view>

namespace confree::check {

/// Checks the text of such a file against the object's model. Throws InputError.
CheckedHistory check_listing(std::string text, const Model& model, const CheckBudget& budget = {});

namespace detail {

/// Of each target that has a model: the name of its object, or else its own.
std::vector<std::string> object_names(const Suite& suite);

/// Under the suite's object or target of that name. With no name, under each that has the listed
/// operations, and these must agree.
CheckedHistory check_listing_in(const Suite& suite, std::string_view name, const std::string& text,
                                const CheckBudget& budget);

/// The program that replays the failures of this one, if that is known.
std::string& replaying_program();

}  // namespace detail
}  // namespace confree::check
