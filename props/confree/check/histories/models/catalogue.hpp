// The built-in models, by name.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "translation.hpp"

namespace confree::check::detail {

std::vector<std::string> names_of_models();

/// Checks the text of `--initial`, and returns the EDN form in it. Empty text gives an empty form.
/// Throws InputError for an unknown model, or for one that cannot start with that value.
std::string_view initial_form(std::string_view model, std::string_view text);

/// Checks the calls under the named model. With `independent`, it also moves each call's key from
/// its value into `RecordedCall::key`. If the calls do not fit the model, the InputError names the
/// models or options that they do fit.
CheckResult check_under(std::string_view model, bool independent, std::vector<RecordedCall>& calls,
                        const ModelSettings& settings);

}  // namespace confree::check::detail
