#include "integers.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <limits>
#include <vector>

namespace confree::check::detail {
namespace {

/// The most digits of an integer that is not in base ten, since converting it takes quadratic time.
constexpr std::size_t max_converted_digits = 1024;
constexpr int max_base = 36;

struct Numeral {
    bool negative = false;
    int base = 10;
    std::string_view digits;
};

/// Returns `max_base`, which no base accepts, for a character that is not a digit.
int digit_value(char c) {
    if ('0' <= c && c <= '9') return c - '0';
    if ('a' <= c && c <= 'z') return c - 'a' + 10;
    return 'A' <= c && c <= 'Z' ? c - 'A' + 10 : max_base;
}

std::optional<Numeral> numeral_of(std::string_view form) {
    Numeral numeral{form.starts_with('-')};
    if (numeral.negative || form.starts_with('+')) form.remove_prefix(1);
    const auto mark =
        std::find_if(form.begin(), form.end(), [](char c) { return c < '0' || c > '9'; });
    const std::string_view lead(form.begin(), mark);
    if (lead.empty() || (lead.size() > 1 && lead[0] == '0')) return std::nullopt;
    form.remove_prefix(lead.size());
    if (form.empty() || form == "N") return Numeral{numeral.negative, 10, lead};

    if (lead == "0" && (form[0] == 'x' || form[0] == 'X')) {
        numeral.base = 16;
        if (form.ends_with('N')) form.remove_suffix(1);
    } else if (lead.size() <= 2 && (form[0] == 'r' || form[0] == 'R')) {
        std::from_chars(lead.begin(), lead.end(), numeral.base);
    } else {
        return std::nullopt;
    }
    numeral.digits = form.substr(1);
    const auto is_digit = [&](char c) { return digit_value(c) < numeral.base; };
    if (numeral.base < 2 || numeral.base > max_base || numeral.digits.empty() ||
        numeral.digits.size() > max_converted_digits ||
        !std::all_of(numeral.digits.begin(), numeral.digits.end(), is_digit))
        return std::nullopt;
    return numeral;
}

// Horner's rule, on groups of nine decimal digits with the lowest first.
std::string in_base_ten(const Numeral& numeral) {
    constexpr std::uint64_t group_limit = 1'000'000'000;
    std::vector<std::uint64_t> groups{0};
    for (const char digit : numeral.digits) {
        std::uint64_t carry = digit_value(digit);
        for (auto& group : groups) {
            carry += group * numeral.base;
            group = carry % group_limit;
            carry /= group_limit;
        }
        if (carry != 0) groups.push_back(carry);
    }
    std::string text = std::to_string(groups.back());
    for (auto at = groups.size() - 1; at-- > 0;) text += fmt::format("{:09}", groups[at]);
    return text;
}

}  // namespace

bool is_decimal(std::string_view form) {
    return numeral_of(form) && form.find_first_of("xXrR") == form.npos;
}

std::optional<std::string> canonical_integer(std::string_view form) {
    const auto numeral = numeral_of(form);
    if (!numeral) return std::nullopt;
    const bool is_plain = numeral->base == 10 && !numeral->digits.starts_with('0');
    const auto digits = is_plain ? std::string(numeral->digits) : in_base_ten(*numeral);
    return numeral->negative && digits != "0" ? '-' + digits : digits;
}

std::optional<long> integer_of(std::string_view form) {
    if (form.size() == 1 && '0' <= form[0] && form[0] <= '9') return form[0] - '0';
    const auto numeral = numeral_of(form);
    if (!numeral) return std::nullopt;
    const auto& [negative, base, digits] = *numeral;
    unsigned long size = 0;
    constexpr unsigned long largest = std::numeric_limits<long>::max();
    if (std::from_chars(digits.begin(), digits.end(), size, base).ec != std::errc() ||
        size > largest + (negative ? 1 : 0))
        return std::nullopt;
    return static_cast<long>(negative ? 0 - size : size);
}

}  // namespace confree::check::detail
