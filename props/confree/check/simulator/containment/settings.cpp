#include "settings.hpp"

#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>
#include <confree/check/cases/subject.hpp>
#include <confree/check/cases/target.hpp>

#include <cstdlib>

namespace confree::check::detail {
namespace {

constexpr double most_seconds = 1e6;
constexpr double most_mebibytes = 4096;

double within(double value, double most, const char* name, const std::string& given) {
    if (value > 0 && value <= most) return value;
    throw InputError(
        fmt::format("{} needs a number above 0 and at most {:.0f}, not {}", name, most, given));
}

/// The value of an environment variable, or 0 if it is not set.
double variable(const char* name, double most) {
    const char* text = std::getenv(name);
    if (text == nullptr || *text == '\0') return 0;
    char* end = nullptr;
    const double value = std::strtod(text, &end);
    return within(*end == '\0' ? value : 0, most, name, excerpt(text));
}

double hang_timeout_or(double seconds) {
    static const double set = variable("CONFREE_PATIENCE", most_seconds);
    return set != 0 ? set : seconds;
}

}  // namespace

double default_hang_timeout() {
    static const double seconds = hang_timeout_or(Target().patience);
    return seconds;
}

double hang_timeout_of(const Case& input) {
    const double own = input.target->patience;
    const double seconds = hang_timeout_or(
        own > 0 ? own : within(own, most_seconds, "Target::patience", std::to_string(own)));
    // A call that works on long words does much between two steps.
    return seconds * (1 + static_cast<double>(subject_of(input).data_size(input)) / 1000);
}

std::size_t stack_bytes_of(const Target& target) {
    constexpr std::size_t granule = 1 << 16;
    static const double set = variable("CONFREE_STACK_MIB", most_mebibytes);
    const auto bytes = set != 0 ? static_cast<std::size_t>(set * (1 << 20)) : target.stack_bytes;
    return (std::max(bytes, granule) - 1) / granule * granule + granule;
}

}  // namespace confree::check::detail
