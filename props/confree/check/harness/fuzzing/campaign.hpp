// What a fuzz target remembers from one input to the next.
#pragma once

#include <fmt/format.h>
#include <confree/check/base/random.hpp>
#include <confree/check/cases/properties.hpp>
#include <confree/check/search/judge.hpp>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <map>

#include "engine_arguments.hpp"
#include "forked_search.hpp"
#include "fuzzer.hpp"
#include "signature.hpp"

namespace confree::check {

struct Fuzzer::Campaign {
    /// A target that has had this many runs is expected to have been put to the test.
    static constexpr std::uint64_t enough_runs = 200;
    static constexpr std::uint64_t enough_to_starve = 20'000;

    /// Whether a violation of that property is a crash. A fault is, whichever properties are asked
    /// for.
    [[nodiscard]] bool crashes_on(const std::string& property) const {
        return properties.empty() || std::ranges::count(properties, property) != 0 ||
               detail::has_trait(property, detail::Property::always_crashes);
    }

    /// Each target has its own judge, since each must be put to the test.
    detail::RunJudge& judge_of(const Case& input) {
        const auto wanted = [this](const Case& failing, const Violation& found) {
            return sought.empty() ? crashes_on(found.property)
                                  : detail::signature(failing, found) == sought;
        };
        return judges.try_emplace(input.target.get(), wanted).first->second;
    }

    /// Empty unless the runs so far could not have failed.
    [[nodiscard]] std::string doubt() const {
        if (runs == 0 && mutations >= enough_runs) return "Nothing was tested: no case fitted.";
        for (const auto& [target, judge] : judges) {
            const detail::Evidence& seen = judge.evidence();
            if (seen.runs() < enough_runs) continue;
            for (const auto& [property, reason] : seen.doubts(*target, true)) {
                const bool promised = std::ranges::count(target->properties, property) != 0;
                if (property.empty() || (promised && seen.runs() >= enough_to_starve))
                    return reason;
            }
        }
        return "";
    }

    void print_runs() const {
        fmt::print(stderr, "confree: {} runs, {} undecided", runs, undecided);
        if (searches)
            fmt::print(stderr, "; forked searches made {} more, {} undecided", searches->runs(),
                       searches->undecided());
        fmt::print(stderr, "\n");
    }

    void stop_if_in_doubt() const {
        const std::string reason = mutations == 0 ? "" : doubt();
        if (reason.empty()) return;
        fmt::print(stderr, "confree: {}\n", reason);
        std::fflush(nullptr);
        std::_Exit(3);
    }

    /// Large cases reach the most features, so the engine would spend nearly all its time on them.
    /// A case gives way to a recent small one, the more often the more it costs to run.
    void prefer_small(Case& parent, Random& random) {
        constexpr std::size_t light = 256;
        constexpr std::size_t kept = 32;
        const std::size_t n = parent.programs.size();
        const std::size_t weight = (parent.operations() + n) * (n + 2) / light;
        if (weight == 0) {
            (small.size() < kept ? small.emplace_back() : random.pick(small)) = parent;
        } else if (!small.empty() && !random.one_in(2 * weight)) {
            parent = random.pick(small);
        }
    }

    detail::EngineArguments arguments;
    std::optional<detail::ForkedSearches> searches;
    std::optional<Violation> reported;    ///< By a forked search, of the case that is to run next.
    std::vector<std::string> properties;  ///< Those asked for. Empty for all.
    std::vector<std::string> without;     ///< The policies that are off.
    std::vector<Case> small;              ///< Recent small cases.
    std::optional<Case> original;         ///< The crash to minimise, until it has been run.
    std::string sought;                   ///< If not empty, the only signature that counts.
    std::uint64_t runs = 0;
    std::uint64_t undecided = 0;
    std::uint64_t mutations = 0;
    std::map<const Target*, detail::RunJudge> judges;
    /// After each run that allocates more than it frees, libFuzzer has the whole heap searched, and
    /// after 1,000 in vain it gives up on leaks. A run with a crashed process leaves
    /// blocks behind, so as many of these are freed to even it out.
    std::vector<std::unique_ptr<char>> spare_blocks;
};

}  // namespace confree::check
