#include "endless.hpp"

#include <algorithm>

#include "subject.hpp"
#include "target.hpp"

namespace confree::check::detail {
namespace {

/// Writes the same endless word with the shortest group, and then with the fewest calls before it.
void fold(Word& first, Word& group) {
    for (std::size_t period = 1; period < group.size(); ++period) {
        const auto shift = static_cast<std::ptrdiff_t>(period);
        if (group.size() % period == 0 &&
            std::equal(group.begin() + shift, group.end(), group.begin()))
            group.resize(period);
    }
    for (; !first.empty() && !group.empty() && first.back() == group.back(); first.pop_back())
        std::rotate(group.begin(), group.end() - 1, group.end());
}

}  // namespace

std::size_t moves_in(const Schedule& schedule) {
    std::size_t moves = 0;
    for (const Segment& part : schedule) moves += part.count;
    return moves;
}

Case unrolled(Case input, std::size_t times) {
    const std::vector<Word> groups = std::exchange(input.repeated_calls, {});
    const Schedule lap = std::exchange(input.lap, {});
    const auto at_most = [&](std::size_t used, std::size_t each, std::size_t limit) {
        if (each != 0) times = std::min(times, (limit - std::min(used, limit)) / each);
    };
    std::size_t calls = 0;
    for (const Word& group : groups) calls += group.size();
    at_most(input.operations(), calls, std::min(input.target->most_operations, limits::operations));
    at_most(moves_in(input.schedule), moves_in(lap), limits::steps);
    for (; times > 0; --times) {
        for (std::size_t p = 0; p < groups.size(); ++p)
            input.programs[p].insert(input.programs[p].end(), groups[p].begin(), groups[p].end());
        for (const Segment& part : lap) extend(input.schedule, part.move, part.count);
    }
    return input;
}

Case with_lap(const Case& input, const Execution& execution, std::size_t first, std::size_t end) {
    Case endless = input;
    endless.schedule = endless.lap = {};
    for (std::size_t at = 0; at < end; ++at)
        extend(at < first ? endless.schedule : endless.lap, execution.steps[at].move());
    if (!subject_of(input).has_call_lists()) return endless;
    endless.programs = endless.repeated_calls = std::vector<Word>(input.programs.size());
    for (const CallRecord& call : execution.calls) {
        if (call.first >= end) break;
        auto& words = call.first < first ? endless.programs : endless.repeated_calls;
        words[call.process].push_back(input.call(call.process, call.index));
    }
    for (std::size_t p = 0; p < input.programs.size(); ++p)
        fold(endless.programs[p], endless.repeated_calls[p]);
    return endless;
}

Case finite_part(const Case& input, const Execution& execution) {
    Case finite =
        unrolled(with_lap(input, execution, execution.steps.size(), execution.steps.size()), 0);
    for (const CallRecord& call : execution.calls) {
        if (call.pending())
            extend(finite.schedule, {static_cast<std::uint8_t>(call.process), Move::Kind::crash});
    }
    return finite;
}

bool is_valid_endless(const Case& input) {
    const auto repeats_once_only = [&](const Word& group) {
        return input.target->once && std::ranges::count(group, *input.target->once) != 0;
    };
    return !subject_of(input).starts_threads() &&
           std::ranges::none_of(input.repeated_calls, repeats_once_only);
}

Case without_step_bounds(Case input) {
    auto target = std::make_shared<Target>(*input.target);
    target->bounds = [](std::size_t, StepSize) { return Bounds{1, never, never, never}; };
    input.target = std::move(target);
    return input;
}

}  // namespace confree::check::detail
