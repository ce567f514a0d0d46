#include "alphabet.hpp"

#include <algorithm>

namespace confree::check {

bool is_operation_name(std::string_view name) {
    return !name.empty() && std::all_of(name.begin(), name.end(), [](char c) {
        return (c >= 'a' && c <= 'z') || (c >= '0' && c <= '9') || c == '_';
    });
}

Alphabet::Alphabet(std::vector<std::string> names)
    : names_(std::move(names)), size_(names_.size()), matrix_(size_ * size_) {}

std::optional<Letter> Alphabet::find(std::string_view name) const {
    const auto found = std::find(names_.begin(), names_.end(), name);
    if (found == names_.end()) return std::nullopt;
    return static_cast<Letter>(found - names_.begin());
}

std::string Alphabet::show(const Word& word) const {
    constexpr std::size_t at_each_end = 12;
    std::string text;
    for (std::size_t i = 0; i < word.size(); ++i) {
        if (i == at_each_end && word.size() > 3 * at_each_end) {
            i = word.size() - at_each_end;
            text += " …";
        }
        text += (i == 0 ? "" : " ") + name(word[i]);
    }
    return "[" + text + "]";
}

}  // namespace confree::check
