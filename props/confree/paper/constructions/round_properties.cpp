#include "round_properties.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <confree/check/cases/case.hpp>

namespace confree::check {

void check_one_shot(std::span<const RoundRecord> rounds, Violations& violations) {
    std::array<std::uint64_t, limits::processes> above{};  // Each process's highest round, plus 1.
    for (auto entry = rounds.begin(); entry != rounds.end(); ++entry) {
        if (entry->round >= above[entry->process]) {
            above[entry->process] = entry->round + 1;
            continue;
        }
        const auto earlier = std::find_if(rounds.begin(), entry, [&](const RoundRecord& other) {
            return other.process == entry->process && other.round == entry->round;
        });
        if (earlier == entry) continue;
        return report(violations, {"one-shot",
                                   fmt::format("p{} entered the one-shot GCA of round {} twice.",
                                               entry->process + 1, entry->round),
                                   {earlier->first, entry->first}});
    }
}

Violation detail::broken_chain(RoundName committer, RoundName other, std::vector<Drawing> traces,
                               std::span<const RoundRecord> rounds) {
    traces[0].title =
        fmt::format("p{} committed in round {}", committer.process + 1, committer.round);
    traces[1].title = fmt::format("p{} got from round {}", other.process + 1, other.round);
    Violation violation{
        "chain", fmt::format("What {} is no prefix of what {}: they end in [{}] and [{}].",
                             traces[0].title, traces[1].title, fmt::join(traces[0].labels, " "),
                             fmt::join(traces[1].labels, " "))};
    for (const RoundRecord& record : rounds) {
        for (const RoundName& name : {committer, other}) {
            if (record.process == name.process && record.round == name.round &&
                record.last != never) {
                violation.steps.push_back(record.last);
            }
        }
    }
    violation.traces = std::move(traces);
    return violation;
}

}  // namespace confree::check
