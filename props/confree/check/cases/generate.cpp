#include "generate.hpp"

#include <algorithm>

#include "edits.hpp"
#include "memory_models.hpp"
#include "sizes.hpp"
#include "step_bounds.hpp"
#include "subject.hpp"

namespace confree::check {
namespace {

/// Every process in turn, a few steps at a time, so that all are in the same part of their calls.
Schedule lockstep(const std::vector<std::uint8_t>& movers, std::size_t call_steps, Random& random) {
    Schedule schedule;
    for (std::size_t turns = random.between(2, 12); turns > 0; --turns) {
        const auto burst = static_cast<std::uint32_t>(random.scaled(call_steps));
        for (const std::uint8_t process : movers) extend(schedule, {process}, burst);
    }
    return schedule;
}

}  // namespace

Schedule generate_schedule(const Case& input, Random& random) {
    constexpr std::size_t most_segments = 64;
    constexpr std::size_t many = 9;
    const detail::Subject& subject = detail::subject_of(input);
    const detail::MemoryTraits& memory = detail::memory_of(input);
    if (!subject.syntax.schedule) return {};
    const auto movers = detail::movers(input);
    const std::size_t call_steps = std::clamp<std::size_t>(
        detail::step_bounds(input).unit, 4, std::max<std::size_t>(64, 8 * input.programs.size()));
    if (movers.size() >= many && random.one_in(2)) return lockstep(movers, call_steps, random);
    const std::size_t length = call_steps * 2 * subject.total_calls(input, movers.size());
    // In a long case, some bursts leave the others far behind.
    const std::size_t longest_burst = random.scaled(std::max(3 * call_steps, length / 16));
    const bool only_steps = subject.starts_threads();
    const std::size_t crash_odds =
        !only_steps && random.one_in(3) ? 1 + length / longest_burst / 2 : 0;
    const std::size_t handoff_odds = memory.has_graph && !only_steps ? random.below(4) : 0;
    const std::size_t weak_bursts = memory.has_graph ? random.between(1, most_segments) : 0;

    Schedule schedule;
    for (std::size_t steps = 0, i = 0; steps < length && i < most_segments; ++i) {
        const std::uint8_t process = random.pick(movers);
        const auto burst = static_cast<std::uint32_t>(random.between(1, longest_burst));
        if (handoff_odds != 0 && random.one_in(handoff_odds)) {
            const std::uint8_t sender = random.pick(movers);
            if (sender != process) extend(schedule, {process, Move::Kind::handoff, 0, sender});
        }
        const bool weak = i < weak_bursts && random.one_in(2);
        extend(schedule,
               {process, Move::Kind::step, weak ? detail::weak_choice(random) : std::uint16_t{0}},
               burst);
        steps += burst;
        if (crash_odds != 0 && random.one_in(crash_odds))
            extend(schedule, {process, Move::Kind::crash});
        if (memory.has_flushes && random.one_in(2)) {
            const std::uint8_t owner = random.pick(movers);
            extend(schedule, {owner, Move::Kind::flush},
                   static_cast<std::uint32_t>(random.scaled(4)));
        }
    }
    return schedule;
}

Case generate(std::shared_ptr<const Target> target, Random& random) {
    const detail::Subject& subject = detail::subject_of(*target);
    auto size = detail::CaseSize::small;
    for (const auto large : subject.large_sizes(*target)) {
        if (random.one_in(target->large.odds)) size = large;
    }
    return subject.generate(std::move(target), size, random, std::nullopt);
}

namespace detail {

std::size_t large_size_up_to(std::size_t most, Random& random) {
    return random.between(most - (random.one_in(2) ? most / 4 : 3 * most / 4), most);
}

void append_random(Word& word, std::size_t count, const Alphabet& alphabet, Random& random) {
    while (count-- > 0) word.push_back(static_cast<Letter>(random.below(alphabet.size())));
}

Case blank_case(std::shared_ptr<const Target> target, Random& random,
                std::optional<MemoryModel> memory) {
    Case input{std::move(target)};
    input.steps = input.target->default_steps;
    if (subject_of(input).syntax.schedule && random.one_in(5)) input.steps = StepSize::memory;
    const MemoryModel drawn = random_memory(*input.target, random);
    if (memory || input.steps == StepSize::memory) input.set_memory(memory.value_or(drawn));
    return input;
}

Case completed(Case input, Random& random) {
    repair(input);
    input.schedule = generate_schedule(input, random);
    return input;
}

MemoryModel random_memory(const Target& target, Random& random) {
    if (target.cpp_memory && random.one_in(2)) return MemoryModel::cpp;
    return target.store_buffers && random.one_in(2) ? MemoryModel::store_buffer
                                                    : MemoryModel::sequential;
}

std::uint16_t weak_choice(Random& random) {
    const auto back = static_cast<std::uint16_t>(random.one_in(2) ? 1 : random.scaled(16));
    if (!random.one_in(4)) return back;
    return random.one_in(2) ? Move::spurious : Move::spurious | back;
}

}  // namespace detail
}  // namespace confree::check
