#include "signature.hpp"

#include <fmt/format.h>
#include <confree/check/base/random.hpp>
#include <confree/check/cases/properties.hpp>
#include <confree/check/cases/target.hpp>
#include <confree/check/simulator/containment/faults.hpp>

#include <array>
#include <cstdlib>
#include <utility>

namespace confree::check::detail {
namespace {

constexpr unsigned digits = 32;

void descend(std::uint64_t hash, int depth);

// Keeps the functions apart, and their calls from becoming jumps.
volatile unsigned last_digit = 0;

template <unsigned Digit>
[[gnu::noinline]] void violated(std::uint64_t hash, int depth) {
    if (depth == 0) std::abort();
    descend(hash, depth);
    last_digit = Digit;
}

template <unsigned... Digit>
constexpr auto frames_for(std::integer_sequence<unsigned, Digit...> /*all*/) {
    return std::array{violated<Digit>...};
}

/// Spells the hash in the top frames of the stack.
void descend(std::uint64_t hash, int depth) {
    static constexpr auto frames = frames_for(std::make_integer_sequence<unsigned, digits>());
    frames[hash % digits](hash / digits, depth - 1);
}

}  // namespace

std::string signature(const Case& input, const Violation& violation) {
    constexpr std::size_t longest_cause = 120;
    std::string text = violation.property + " in " + input.target->name;
    if (violation.property != builtin::exception) return text;
    const std::string& witness = violation.witness;
    text += ", ";
    for (const char c : witness.substr(witness.find(' ') + 1, longest_cause)) {
        if (std::string_view("0123456789`'\".").find(c) == std::string_view::npos) text += c;
    }
    return text;
}

void crash_as(const std::string& signature) {
    fmt::print(
        stderr,
        "confree: Assertion `{0}' failed.\nDEDUP_TOKEN: {0}\nSUMMARY: confree: violated {0}\n",
        signature);
    release_aborts();
    std::uint64_t hash = 0;
    for (const char c : signature) hash = mix(hash, static_cast<unsigned char>(c));
    descend(hash, 4);
    std::abort();
}

}  // namespace confree::check::detail
