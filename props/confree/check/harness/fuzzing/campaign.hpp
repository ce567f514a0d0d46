// What a fuzz target remembers from one input to the next.
#pragma once

#include <fmt/format.h>
#include <confree/check/base/random.hpp>
#include <confree/check/search/evidence.hpp>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <map>

#include "engine_arguments.hpp"
#include "forked_search.hpp"
#include "fuzzer.hpp"

namespace confree::check {

struct Fuzzer::Campaign {
    /// A target that has had this many runs is expected to have been put to the test.
    static constexpr std::uint64_t enough_runs = 200;
    static constexpr std::uint64_t enough_to_starve = 20'000;

    /// Empty unless the runs so far could not have failed.
    [[nodiscard]] std::string doubt() const {
        if (runs == 0 && mutations >= enough_runs) return "Nothing was tested: no case fitted.";
        for (const auto& [target, seen] : evidence) {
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
        if (scouts)
            fmt::print(stderr, "; scouts made {} more, {} undecided", scouts->runs(),
                       scouts->undecided());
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
    void spare(Case& parent, Random& random) {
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
    std::optional<detail::Scouts> scouts;
    std::optional<Violation> reported;  ///< By a scout, of the case that is to run next.
    bool mutant_is_implied = false;     ///< The input last read does not name the one that it runs.
    std::vector<Case> small;
    std::optional<Case> original;  ///< The crash to minimise, until it has been run.
    std::string sought;            ///< If not empty, the only signature that counts.
    std::uint64_t runs = 0;
    std::uint64_t undecided = 0;
    std::uint64_t mutations = 0;
    std::map<const Target*, detail::Evidence> evidence;
    /// After each run that allocates more than it frees, libFuzzer has the whole heap searched, and
    /// after 1,000 in vain it gives up on leaks. Freeing these evens out the runs with a crash.
    std::vector<std::unique_ptr<char>> ballast;
};

}  // namespace confree::check
