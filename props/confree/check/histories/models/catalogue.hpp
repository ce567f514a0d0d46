// The built-in models, by name.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "translation.hpp"

namespace confree::check::detail {

std::vector<std::string> names_of_models();

/// The form in `text`, or nothing for no text. Throws InputError for an unknown model, or for one
/// that cannot start so.
std::string_view initial_form(std::string_view model, std::string_view text);

/// With `independent`, the calls get their keys. A refusal says which other models they fit.
CheckResult check_under(std::string_view model, bool independent, std::vector<RecordedCall>& calls,
                        const ModelSettings& settings);

}  // namespace confree::check::detail
