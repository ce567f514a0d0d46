#include "fuzzer.hpp"

#include <fmt/format.h>
#include <confree/check/base/choices.hpp>
#include <confree/check/base/text_file.hpp>
#include <confree/check/cases/generate.hpp>
#include <confree/check/cases/sizes.hpp>
#include <confree/check/liveness/step_bounds.hpp>
#include <confree/check/reports/report.hpp>
#include <confree/check/search/sampling/starvation_schedule.hpp>
#include <confree/check/search/shrinking/simplifications.hpp>
#include <confree/check/search/witness.hpp>
#include <confree/check/simulator/containment/faults.hpp>
#include <confree/check/simulator/runner.hpp>

#include <algorithm>
#include <bit>
#include <cstdlib>

#include "campaign.hpp"
#include "crash_file.hpp"
#include "signature.hpp"

namespace confree::check {
namespace {

std::string environment(const char* name) {
    const char* value = std::getenv(name);
    return value != nullptr ? value : "";
}

bool listed(const std::vector<std::string>& names, const std::string& name) {
    return names.empty() || std::find(names.begin(), names.end(), name) != names.end();
}

/// A fault is a failure, whichever properties are asked for.
bool counts(const std::vector<std::string>& asked, const std::string& property) {
    return property == "exception" || property == "hang" || property == "determinism" ||
           listed(asked, property);
}

/// Cuts the case down until it fits. That is how -minimize_crash gets its smaller inputs.
std::size_t write_case(Case input, std::span<std::uint8_t> out, Random& random) {
    std::string text = to_text(input);
    while (text.size() > out.size()) {
        text = detail::simplify(input, random)
                   ? to_text(input)
                   : std::string(std::min<std::size_t>(out.size(), 1), '\n');
    }
    std::copy(text.begin(), text.end(), out.begin());
    return text.size();
}

/// The bytes of the least case that tests anything: two processes, and a choice of who begins.
std::size_t least_length(const std::shared_ptr<const Target>& target) {
    const auto alphabet = target->input == Target::Input::calls
                              ? target->operations
                              : std::make_shared<Alphabet>(std::vector<std::string>{"a"});
    const auto& names = alphabet->names();
    const auto op = static_cast<Letter>(std::ranges::min_element(names, {}, &std::string::size) -
                                        names.begin());
    Case least{target, alphabet, {{op}, {op}}, target->default_steps};
    if (target->is_program()) least = detail::program_case(target);
    if (target->input != Target::Input::traces) extend(least.schedule, {1});
    return to_text(least).size();
}

[[noreturn]] void refuse(const std::string& why) {
    fmt::print(stderr, "confree: {}\n", why);
    std::exit(2);
}

[[noreturn]] void refuse_in_campaign(const InputError& refusal) {
    fmt::print(stderr, "confree: {}\n", refusal.what());
    std::_Exit(2);  // To the engine, `exit` would be a crash.
}

std::string_view text_of(std::span<const std::uint8_t> input) {
    return {reinterpret_cast<const char*>(input.data()), input.size()};
}

}  // namespace

Fuzzer::Fuzzer(Suite suite, const std::vector<std::string>& targets,
               std::vector<std::string> properties)
    : suite_(std::move(suite)),
      mutant_(environment("CONFREE_MUTANT")),
      properties_(std::move(properties)),
      protocol_feedback_(environment("CONFREE_FEEDBACK") != "edges"),
      campaign_(std::make_shared<Campaign>()) {
    progress_conditions();  // `end` runs at exit, so the statics that it reads must be older.
    std::vector<std::string> mutants;
    for (const auto& target : suite_.targets()) {
        if (!listed(targets, target->name)) continue;
        if (target->mutant == mutant_) targets_.push_back(target);
        if (!target->mutant.empty()) mutants.push_back(target->mutant);
    }
    if (!targets_.empty()) return;
    refuse(mutants.empty() ? "this fuzz target has no such target or mutant"
                           : unknown("CONFREE_MUTANT", mutant_, mutants).what());
}

void Fuzzer::begin(int argc, const char* const* argv) {
    const auto& arguments = campaign_->arguments = detail::EngineArguments(argc, argv);
    if (!arguments.check_files(suite_) && arguments.replaying) std::exit(2);
    std::size_t needed = SIZE_MAX;
    for (const auto& target : targets_) needed = std::min(needed, least_length(target));
    if (arguments.max_length != 0 && arguments.max_length < needed) {
        refuse(
            fmt::format("no case that tests anything fits in {} bytes; it needs -max_len={} at "
                        "least, and 4096 serves better",
                        arguments.max_length, needed));
    }
    if (!arguments.minimising && !arguments.replaying && environment("CONFREE_SCOUTS") != "0")
        campaign_->scouts.emplace();
    if (!arguments.minimising || arguments.files.empty()) return;
    const std::string text = read_text(arguments.files.front(), limits::file_bytes);
    if (const auto first =
            parse({reinterpret_cast<const std::uint8_t*>(text.data()), text.size()})) {
        // The engine's own handlers come later, and must not find ours in their place.
        campaign_->original = *first;
    }
}

void Fuzzer::end() const {
    if (campaign_->runs == 0 && campaign_->mutations == 0) return;
    campaign_->print_runs();
    if (!campaign_->arguments.minimising) campaign_->stop_if_in_doubt();
    if (!campaign_->arguments.replaying || campaign_->undecided == 0) return;
    std::fflush(nullptr);
    std::_Exit(3);
}

std::optional<Case> Fuzzer::parse(std::span<const std::uint8_t> input) const {
    try {
        Case parsed = parse_case(decode_text(std::string(text_of(input))), suite_);
        const Target& named = *parsed.target;
        campaign_->mutant_is_implied = !mutant_.empty() && named.mutant.empty();
        if (campaign_->mutant_is_implied) {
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

const Violation* Fuzzer::wanted(const Case& input, const Execution& execution) const {
    for (const Violation& found : execution.violations) {
        const std::string& sought = campaign_->sought;
        if (sought.empty() ? counts(properties_, found.property)
                           : detail::signature(input, found) == sought) {
            return &found;
        }
    }
    return nullptr;
}

void Fuzzer::count(const Case& input, const Execution& execution) {
    Campaign& campaign = *campaign_;
    detail::Evidence& evidence = campaign.evidence[input.target.get()];
    evidence.add(input);
    const bool decided = evidence.add(execution);
    campaign.undecided += decided ? 0 : 1;
    if (!decided && campaign.arguments.replaying) {
        fmt::print(stderr, "confree: this case has no verdict. {}\n", execution.doubt);
    }
    // The engine may end a campaign without a word to its target.
    if (++campaign.runs % 1024 == 0 && !campaign.arguments.minimising) {
        if (std::has_single_bit(campaign.runs)) campaign.print_runs();
        campaign.stop_if_in_doubt();
    }
    auto& ballast = campaign.ballast;
    ballast.resize(ballast.size() - std::min(ballast.size(), execution.forgiven));
}

// The crash file must hold the case that has failed. `is_input` says that the engine's input does,
// apart from a mutant that only CONFREE_MUTANT names.
void Fuzzer::crash(const Case& input, const Execution& seen, const Violation& violation,
                   bool is_input) const {
    const detail::EngineArguments& arguments = campaign_->arguments;
    const std::string text = failure_file(input, violation);
    const bool engine_saves = arguments.saves_crashes;
    const bool as_saved =
        is_input && (!campaign_->mutant_is_implied || !engine_saves || arguments.minimising);
    if (!as_saved && !(engine_saves && detail::replace_crash_file(arguments, text))) {
        const auto [file, excuse] = detail::try_to_save(
            "confree-failures", input.target->name + "-" + violation.property, "case", text);
        fmt::print(stderr, "\nconfree: the case below fails, and is not the input itself. {}\n",
                   file.empty() ? excuse : "It is saved as " + printable(file));
    }
    const Execution told = detail::retell(input, seen);
    fmt::print(stderr, "\n{}\n{}\n", detail::abridged(text), text_report(input, told));
    detail::crash_as(detail::signature(input, violation));
}

// An input is too short to break a large bound, so some inputs stand for a longer case as well.
void Fuzzer::besiege(const Runner& first, const Execution& execution, std::uint64_t seed) {
    if (campaign_->arguments.minimising) return;
    Random random(seed);
    const Case& input = first.input();
    if (!random.one_in(16) || !detail::Siege::applies(input, first.conditions())) return;
    auto siege = detail::Siege::plan(input, execution, random);
    if (!siege) return;
    Runner runner(siege->input());
    const Execution& besieged = runner.run(*siege);
    const Violation* found = wanted(input, besieged);
    if (found == nullptr) return count(runner.input(), besieged);
    Case longer = runner.input();
    longer.schedule = besieged.schedule();
    crash(longer, besieged, *found, false);
}

const Execution& Fuzzer::judge(Runner& runner) {
    constexpr std::uint64_t recheck_every = 256;
    Campaign& campaign = *campaign_;
    const auto reported = std::exchange(campaign.reported, std::nullopt);
    const Case& tried = runner.input();
    const Execution& execution = runner.run(tried.schedule);
    if (const Violation* found = wanted(tried, execution)) crash(tried, execution, *found, true);
    if (!reported && !campaign.arguments.replaying && campaign.runs % recheck_every != 0 &&
        !campaign.sought.starts_with("determinism")) {
        return execution;
    }
    Execution told = detail::retell(tried, execution);
    if (const Violation* found = wanted(tried, told)) crash(tried, told, *found, true);
    if (!reported) return execution;
    told.violations.insert(
        told.violations.begin(),
        {"determinism", fmt::format("This case passes now, but in a search it violated {}: {}",
                                    reported->property, reported->witness)});
    crash(tried, told, told.violations.front(), true);
}

void Fuzzer::run(std::span<const std::uint8_t> input,
                 std::span<std::uint8_t, counters> feedback) try {
    detail::catch_aborts();
    Campaign& campaign = *campaign_;
    if (const auto original = std::exchange(campaign.original, std::nullopt)) {
        const Execution execution = replay(*original);
        const Violation* found = wanted(*original, execution);
        if (found != nullptr) campaign.sought = detail::signature(*original, *found);
    }
    auto parsed = parse(input);
    if (!parsed) {
        feedback[0] = 1;  // With no feature at all, libFuzzer would not begin.
        return;
    }
    parsed->hurried = !campaign.arguments.replaying && !campaign.reported;
    Runner runner(std::move(*parsed));
    const Case& tried = runner.input();
    const Execution& execution = judge(runner);
    count(tried, execution);
    besiege(runner, execution, std::hash<std::string_view>()(text_of(input)));
    if (!protocol_feedback_) return;

    // Pairs of states grow slowly enough in number to keep the corpus small, whatever n is.
    protocol_states(execution, tried.programs.size(), states_);
    for (const ProtocolState& state : states_) {
        feedback[mix(state.mover, state.rival) % counters] = 1;
    }
} catch (const InputError& refusal) {
    refuse_in_campaign(refusal);
}

std::optional<std::size_t> Fuzzer::scout(std::span<std::uint8_t> out, Random& random) try {
    const auto& target = random.pick(targets_);
    auto ignored = target->checkable();
    std::erase_if(ignored,
                  [&](const std::string& property) { return counts(properties_, property); });
    auto found = campaign_->scouts->send({target, std::move(ignored), out.size(), random.next()});
    if (!found) return std::nullopt;
    const auto& [text, violation] = *found;
    campaign_->reported = violation;
    fmt::print(stderr, "confree: a scout has found a failure, whose case runs next.\n");
    if (text.size() <= out.size()) return std::ranges::copy(text, out.begin()).out - out.begin();
    // It is too long to be an input, so it is saved first and run here.
    if (!detail::replace_crash_file(campaign_->arguments, text))
        throw InputError("a search has found that this case fails:\n" + text);
    Runner runner(parse_case(text, suite_));
    judge(runner);
    return std::nullopt;
} catch (const InputError& refusal) {
    refuse_in_campaign(refusal);
}

std::size_t Fuzzer::mutate(std::span<const std::uint8_t> input, std::span<std::uint8_t> out,
                           unsigned seed) {
    constexpr std::size_t ballast = 64;
    ++campaign_->mutations;
    while (campaign_->ballast.size() < ballast)
        campaign_->ballast.push_back(std::make_unique<char>());
    Random random(seed);
    if (campaign_->scouts && campaign_->scouts->are_due()) {
        if (const auto size = scout(out, random)) return *size;
    }
    auto parsed = parse_own(input);
    const bool shrinking = out.size() < input.size() || campaign_->arguments.minimising;
    if (!parsed || (!shrinking && random.one_in(32))) {
        parsed = generate(random.pick(targets_), random);
    } else if (!shrinking) {
        campaign_->spare(*parsed, random);
        check::mutate(*parsed, random);
    } else if (!random.one_in(8)) {  // Otherwise it loses only its comments.
        detail::simplify(*parsed, random);
    }
    return write_case(std::move(*parsed), out, random);
}

std::size_t Fuzzer::cross(std::span<const std::uint8_t> first, std::span<const std::uint8_t> second,
                          std::span<std::uint8_t> out, unsigned seed) {
    auto a = parse_own(first);
    const auto b = parse_own(second);
    if (!a || !b) return mutate(a ? first : second, out, seed);
    Random random(seed);
    campaign_->spare(*a, random);
    return write_case(check::cross(std::move(*a), *b, random), out, random);
}

}  // namespace confree::check
