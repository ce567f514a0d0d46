#include "choices.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

namespace confree::check {

std::string one_of(std::vector<std::string> choices) {
    constexpr std::size_t most = 80;
    std::set<std::string> seen;
    std::erase_if(choices, [&](const auto& choice) { return !seen.insert(choice).second; });
    if (choices.size() == 1) return choices[0];
    const std::string last = choices.size() > most ? "one of the others" : choices.back();
    choices.resize(std::min(most, choices.size() - 1));
    return fmt::format("{} or {}", fmt::join(choices, ", "), last);
}

InputError unknown(std::string_view what, std::string_view word, std::vector<std::string> choices,
                   std::size_t line) {
    return InputError(
        fmt::format("unknown {} {}; choose {}", what, excerpt(word), one_of(std::move(choices))),
        line);
}

}  // namespace confree::check
