#include <confree/check/fuzz.hpp>

#include <fmt/core.h>
#include <confree/check/choices.hpp>
#include <confree/check/generate.hpp>
#include <confree/check/report.hpp>
#include <confree/check/runner.hpp>
#include <confree/check/shrink.hpp>
#include <confree/check/text_file.hpp>

#include <algorithm>
#include <cstdlib>

namespace confree::check {
namespace {

std::string environment(const char* name) {
    const char* value = std::getenv(name);
    return value != nullptr ? value : "";
}

bool listed(const std::vector<std::string>& names, const std::string& name) {
    return names.empty() || std::find(names.begin(), names.end(), name) != names.end();
}

/// Cuts the case down until it fits. That is how -minimize_crash gets its smaller inputs.
std::size_t write_case(Case input, std::span<std::uint8_t> out, Random& random) {
    std::string text = to_text(input);
    while (text.size() > out.size()) {
        auto smaller = simplifications(input);
        if (!smaller.empty()) input = std::move(random.pick(smaller));
        text = smaller.empty() ? std::string(std::min<std::size_t>(out.size(), 1), '\n')
                               : to_text(input);
    }
    std::copy(text.begin(), text.end(), out.begin());
    return text.size();
}

}  // namespace

Fuzzer::Fuzzer(Suite suite, const std::vector<std::string>& targets,
               std::vector<std::string> properties)
    : suite_(std::move(suite)),
      mutant_(environment("CONFREE_MUTANT")),
      properties_(std::move(properties)),
      protocol_feedback_(environment("CONFREE_FEEDBACK") != "edges") {
    std::vector<std::string> mutants;
    for (const auto& target : suite_.targets()) {
        if (!listed(targets, target->name)) continue;
        if (target->mutant == mutant_) targets_.push_back(target);
        if (!target->mutant.empty()) mutants.push_back(target->mutant);
    }
    if (!targets_.empty()) return;
    fmt::print(stderr, "confree: {}\n",
               mutants.empty() ? "this fuzz target has no such target or mutant"
                               : unknown("CONFREE_MUTANT", mutant_, mutants).what());
    std::exit(2);
}

std::optional<Case> Fuzzer::parse(std::span<const std::uint8_t> input) const {
    try {
        Case parsed = parse_case(
            decode_text({reinterpret_cast<const char*>(input.data()), input.size()}), suite_);
        const Target& named = *parsed.target;
        if (!mutant_.empty() && named.mutant.empty()) {
            if (auto mutant = suite_.find(named.name, named.object, mutant_))
                parsed.target = mutant;
        }
        return parsed;
    } catch (const InputError&) {
        return std::nullopt;
    }
}

std::optional<Case> Fuzzer::parse_own(std::span<const std::uint8_t> input) const {
    auto parsed = parse(input);
    const auto same = [&](const auto& target) { return target->name == parsed->target->name; };
    return parsed && std::any_of(targets_.begin(), targets_.end(), same) ? std::move(parsed)
                                                                         : std::nullopt;
}

void Fuzzer::run(std::span<const std::uint8_t> input, std::span<std::uint8_t, counters> feedback) {
    auto parsed = parse(input);
    if (!parsed) return;
    parsed->hurried = true;
    Runner runner(std::move(*parsed));
    const Case& tried = runner.input();
    const Execution& execution = runner.run(tried.schedule);
    for (const Violation& found : execution.violations) {
        if (!listed(properties_, found.property) && found.property != "exception") continue;
        fmt::print(stderr, "\n{}\n{}\n", failure_file(tried, found),
                   text_report(tried, replay(tried)));
        std::abort();
    }
    if (!protocol_feedback_) return;

    // Pairs of states grow slowly enough in number to keep the corpus small, whatever n is.
    protocol_states(execution, tried.programs.size(), states_);
    for (const ProtocolState& state : states_) {
        feedback[mix(state.mover, state.rival) % counters] = 1;
    }
}

std::size_t Fuzzer::mutate(std::span<const std::uint8_t> input, std::span<std::uint8_t> out,
                           unsigned seed) {
    Random random(seed);
    auto parsed = parse_own(input);
    const bool shrinking = out.size() < input.size();
    if (!parsed || (!shrinking && random.one_in(32))) {
        parsed = generate(random.pick(targets_), random);
    } else if (!shrinking) {
        check::mutate(*parsed, random);
    } else if (auto smaller = simplifications(*parsed); !smaller.empty()) {
        parsed = std::move(random.pick(smaller));
    }
    return write_case(std::move(*parsed), out, random);
}

std::size_t Fuzzer::cross(std::span<const std::uint8_t> first, std::span<const std::uint8_t> second,
                          std::span<std::uint8_t> out, unsigned seed) {
    auto a = parse_own(first);
    const auto b = parse_own(second);
    if (!a || !b) return mutate(a ? first : second, out, seed);
    Random random(seed);
    return write_case(check::cross(std::move(*a), *b, random), out, random);
}

}  // namespace confree::check
