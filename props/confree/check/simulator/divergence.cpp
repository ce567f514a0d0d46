#include "divergence.hpp"

#include <fmt/format.h>
#include <confree/check/base/run_context.hpp>
#include <confree/check/cases/properties.hpp>

#include <algorithm>
#include <array>
#include <fstream>
#include <unordered_map>

namespace confree::check {
namespace {

using detail::is_bare;
using detail::number_of;

/// Where this program has, or lately had, writable memory.
class Mappings {
public:
    /// Whether the number is an address, perhaps shifted, with a tag above it, below it or both.
    bool holds(std::uint64_t number) {
        if (number < lowest_address) return false;
        if (find(number)) return true;
        read_mappings();
        return find(number);
    }

private:
    static constexpr std::uint64_t lowest_address = 1 << 16;
    static constexpr std::uint64_t address_mask = (std::uint64_t{1} << 47) - 1;

    [[nodiscard]] bool find(std::uint64_t number) const {
        for (int shift = 0; shift <= 24; ++shift) {
            for (int dropped = 0; dropped <= 6; ++dropped) {
                if (mapped((number >> shift << dropped) & address_mask)) return true;
            }
        }
        return false;
    }

    [[nodiscard]] bool mapped(std::uint64_t address) const {
        return std::any_of(ranges_.begin(), ranges_.end(), [&](const auto& range) {
            return range.first <= address && address < range.second;
        });
    }

    void read_mappings() {
        constexpr std::uint64_t largest = std::uint64_t{1}
                                          << 36;       // A larger one is a sanitizer's shadow.
        constexpr std::uint64_t given_back = 1 << 26;  // Slack for memory that was just unmapped.
        ranges_.clear();
        std::ifstream maps("/proc/self/maps");
        std::uint64_t first = 0;
        std::uint64_t end = 0;
        char dash = 0;
        for (std::string rest; maps >> std::hex >> first >> dash >> end && getline(maps, rest);) {
            if (!rest.starts_with(" rw") || end - first > largest) continue;
            const bool low =
                first >> 32 == 0;  // Below 4 GiB, slack would take in ordinary numbers.
            if (low && end - first >= 2 * given_back) continue;
            ranges_.emplace_back(first - (low ? 0 : given_back), end + (low ? 0 : given_back));
        }
    }

    std::vector<std::pair<std::uint64_t, std::uint64_t>> ranges_;
};

/// An atomic that outlives its run, such as a local static, shifts the numbers of the others.
class Renaming {
public:
    bool same(Step a, const Step& b) {
        if (is_bare(a) && is_bare(b) && a.access.action == b.access.action) {
            const auto x = a.access.object;
            const auto y = b.access.object;
            if (forward_.try_emplace(x, y).first->second != y) return false;
            if (backward_.try_emplace(y, x).first->second != x) return false;
            a.access = b.access;
        }
        return detail::same_step(a, b);
    }

private:
    std::unordered_map<std::uint32_t, std::uint32_t> forward_;
    std::unordered_map<std::uint32_t, std::uint32_t> backward_;
};

std::string summary(const std::vector<Step>& steps, std::size_t at, bool program) {
    if (at == steps.size()) return "nothing";
    if (program) {  // The numbers of its cells mean nothing to its author.
        const std::string kind = describe_step({{steps[at].access.action}, steps[at].process});
        return is_bare(steps[at]) ? fmt::format("{} (value {})", kind, number_of(steps[at])) : kind;
    }
    return describe_step(steps[at]) + (steps[at].returns ? " that ends its call" : "");
}

Violation parted(std::uint64_t step, const std::string& first, const std::string& second) {
    return {detail::builtin::determinism,
            fmt::format("The code under test is not deterministic: two runs of one schedule part "
                        "at step {}, with {} in one and {} in the other.",
                        step + 1, first, second),
            {step}};
}

std::optional<Violation> different_steps(const std::vector<Step>& a, const std::vector<Step>& b,
                                         bool program) {
    if (a == b) return std::nullopt;
    Renaming renaming;
    std::size_t at = 0;
    while (at < a.size() && at < b.size() && renaming.same(a[at], b[at])) ++at;
    if (at == a.size() && at == b.size()) return std::nullopt;
    return parted(at, summary(a, at, program), summary(b, at, program));
}

std::optional<Violation> different_results(const Execution& first, const Execution& second) {
    for (std::size_t i = 0; i < std::min(first.calls.size(), second.calls.size()); ++i) {
        const CallRecord& call = first.calls[i];
        if (call.pending()) continue;
        if (call.result != second.calls[i].result) {
            return parted(call.last, "the result " + call.result, second.calls[i].result);
        }
        if (call.process >= std::min(first.outputs.size(), second.outputs.size())) continue;
        const auto& x = first.outputs[call.process];
        const auto& y = second.outputs[call.process];
        if (x && y ? x->value != y->value || x->committed != y->committed : x || y) {
            return parted(call.last, "one output", "another");
        }
    }
    return std::nullopt;
}

std::optional<Violation> failure_of_one(const Execution& one, const Execution& other) {
    for (const Violation& found : one.violations) {
        if (other.violation(found.property) != nullptr) continue;
        return Violation{detail::builtin::determinism,
                         fmt::format("The code under test is not deterministic: of two runs of one "
                                     "schedule, only one violates {}.",
                                     found.property),
                         found.steps};
    }
    return std::nullopt;
}

}  // namespace

bool detail::same_value(const Step& a, const Step& b) {
    if (number_of(a) == number_of(b)) return true;
    auto& mappings = RunContext::get().part<Mappings>();
    return mappings.holds(number_of(a)) && mappings.holds(number_of(b));
}

std::optional<Violation> divergence(const Execution& first, const Execution& second) {
    auto found = different_steps(first.steps, second.steps, second.threads != 0);
    if (!found) found = different_results(first, second);
    if (!found) found = failure_of_one(first, second);
    return found ? found : failure_of_one(second, first);
}

}  // namespace confree::check
