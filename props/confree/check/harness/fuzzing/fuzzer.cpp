#include "fuzzer.hpp"

#include <fmt/format.h>
#include <confree/check/base/choices.hpp>
#include <confree/check/base/text_file.hpp>
#include <confree/check/cases/conditions.hpp>
#include <confree/check/cases/endless.hpp>
#include <confree/check/cases/generate.hpp>
#include <confree/check/cases/observer.hpp>
#include <confree/check/cases/subject.hpp>
#include <confree/check/reports/report.hpp>
#include <confree/check/search/laps.hpp>
#include <confree/check/search/sampling/policies.hpp>
#include <confree/check/search/sampling/starvation_schedule.hpp>
#include <confree/check/search/witness.hpp>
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
    const detail::Subject& subject = detail::subject_of(*target);
    Case least = subject.least_case(target);
    if (subject.syntax.schedule) extend(least.schedule, {1});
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
      protocol_feedback_(environment("CONFREE_FEEDBACK") != "edges"),
      campaign_(std::make_shared<Campaign>()) {
    progress_conditions();  // `end` runs at exit, so the statics that it reads must be older.
    campaign_->properties = std::move(properties);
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
    try {
        campaign_->without = detail::policy_names_in(environment("CONFREE_WITHOUT"));
    } catch (const InputError& error) {
        refuse(std::string("CONFREE_WITHOUT: ") + error.what());
    }
    // CONFREE_SCOUTS is the older name of that variable.
    const bool forks =
        environment("CONFREE_FORKED_SEARCHES") != "0" && environment("CONFREE_SCOUTS") != "0";
    if (forks && !arguments.minimising && !arguments.replaying) campaign_->searches.emplace();
    if (!arguments.minimising || arguments.files.empty()) return;
    const std::string text = read_text(arguments.files.front(), limits::file_bytes);
    if (const auto first =
            parse({reinterpret_cast<const std::uint8_t*>(text.data()), text.size()})) {
        // It is run later, since the engine must install its signal handlers before we do.
        campaign_->original = first->input;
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

std::optional<Fuzzer::ParsedInput> Fuzzer::parse(std::span<const std::uint8_t> input) const try {
    Case parsed = parse_case(decode_text(std::string(text_of(input))), suite_);
    const Target& named = *parsed.target;
    const bool implied = !mutant_.empty() && named.mutant.empty();
    if (implied) {
        if (auto mutant = suite_.find(named.name, named.object, mutant_)) parsed.target = mutant;
    }
    return ParsedInput{std::move(parsed), implied};
} catch (const InputError&) {
    return std::nullopt;
}

std::optional<Case> Fuzzer::parse_own(std::span<const std::uint8_t> input) const {
    auto parsed = parse(input);
    if (!parsed) return std::nullopt;
    const auto same = [&](const auto& target) {
        return target->name == parsed->input.target->name;
    };
    if (std::none_of(targets_.begin(), targets_.end(), same)) return std::nullopt;
    return detail::unrolled(std::move(parsed->input), 2);  // Mutations know only finite cases.
}

void Fuzzer::count(const Case& input, const Execution& execution) {
    Campaign& campaign = *campaign_;
    const bool decided = campaign.judge_of(input).count(execution);
    campaign.undecided += decided ? 0 : 1;
    if (!decided && campaign.arguments.replaying) {
        fmt::print(stderr, "confree: this case has no verdict. {}\n", execution.doubt);
    }
    // The engine may end a campaign without a word to its target.
    if (++campaign.runs % 1024 == 0 && !campaign.arguments.minimising) {
        if (std::has_single_bit(campaign.runs)) campaign.print_runs();
        campaign.stop_if_in_doubt();
    }
    auto& spare_blocks = campaign.spare_blocks;
    spare_blocks.resize(spare_blocks.size() - std::min(spare_blocks.size(), execution.forgiven));
}

void Fuzzer::crash(const Case& input, const Execution& seen, const Violation& violation,
                   bool engine_saves_it) const {
    const detail::EngineArguments& arguments = campaign_->arguments;
    const std::string text = failure_file(input, violation);
    if (!engine_saves_it &&
        !(arguments.saves_crashes && detail::replace_crash_file(arguments, text))) {
        const auto [file, excuse] = detail::try_to_save(
            "confree-failures", input.target->name + "-" + violation.property, "case", text);
        fmt::print(stderr, "\nconfree: the case below fails, and is not the input itself. {}\n",
                   file.empty() ? excuse : "It is saved as " + printable(file));
    }
    Execution told = detail::retell(input, seen);
    const auto endless =
        campaign_->arguments.minimising ? std::nullopt : detail::explain_broken_bounds(input, told);
    fmt::print(stderr, "\n{}\n{}{}\n", detail::abridged(text), text_report(input, told),
               endless ? endless->report(false) : "");
    detail::crash_as(detail::signature(input, violation));
}

// An input is too short to break a large bound, so some inputs stand for a longer case as well.
void Fuzzer::try_to_starve(const Runner& first, const Execution& execution, std::uint64_t seed) {
    if (campaign_->arguments.minimising) return;
    Random random(seed);
    const Case& input = first.input();
    if (!random.one_in(detail::tuning::starvation_input_odds) ||
        !detail::StarvationSchedule::applies(input, first.conditions()) ||
        !detail::Policies(campaign_->without).has(detail::Policy::starvation_schedules)) {
        return;
    }
    detail::RunJudge& judge = campaign_->judge_of(input);
    judge.try_to_starve(input, execution, random, [&](Runner& runner, const Execution& longer) {
        const Violation* found = judge.failure_in(input, longer);
        if (found == nullptr) return count(runner.input(), longer);
        const detail::FailedRun failed(runner.input(), longer, *found);
        crash(failed.input, failed.execution, failed.violation, false);
    });
}

const Execution& Fuzzer::run_and_judge(Runner& runner, bool engine_saves_it) {
    Campaign& campaign = *campaign_;
    const auto reported = std::exchange(campaign.reported, std::nullopt);
    const Case& tried = runner.input();
    detail::RunJudge& judge = campaign.judge_of(tried);
    const auto crash_if_failed = [&](const Execution& seen) {
        if (const Violation* found = judge.failure_in(tried, seen))
            crash(tried, seen, *found, engine_saves_it);
    };
    judge.begin_case(tried);
    const Execution& execution = runner.run(tried.schedule);
    crash_if_failed(execution);
    if (reported || campaign.arguments.replaying ||
        campaign.runs % detail::RunJudge::recheck_every == 0 ||
        campaign.sought.starts_with(detail::builtin::determinism)) {
        if (const auto failed = judge.run_again(runner, execution))
            crash_if_failed(failed->execution);
    }
    if (!reported) return execution;
    const detail::FailedRun failed(
        tried, execution,
        {detail::builtin::determinism,
         fmt::format("This case passes now, but in a search it violated {}: {}", reported->property,
                     reported->witness)});
    crash(tried, failed.execution, failed.violation, engine_saves_it);
}

void Fuzzer::run(std::span<const std::uint8_t> input,
                 std::span<std::uint8_t, counters> feedback) try {
    detail::catch_aborts();
    Campaign& campaign = *campaign_;
    if (const auto original = std::exchange(campaign.original, std::nullopt)) {
        const Execution execution = replay(*original);
        const Violation* found = campaign.judge_of(*original).failure_in(*original, execution);
        if (found != nullptr) campaign.sought = detail::signature(*original, *found);
    }
    auto parsed = parse(input);
    if (!parsed) {
        feedback[0] = 1;  // With no feature at all, libFuzzer would not begin.
        return;
    }
    const detail::EngineArguments& arguments = campaign.arguments;
    parsed->input.hurried = !arguments.replaying && !campaign.reported;
    // A crash file must name its mutant. While a file is replayed or minimised, it stays as it is.
    const bool lacks_mutant =
        parsed->mutant_is_implied && arguments.saves_crashes && !arguments.minimising;
    if (const Case& endless = parsed->input; endless.is_endless()) {
        const Execution seen = check::run(endless);
        campaign.judge_of(endless).begin_case(endless);
        if (const Violation* found = campaign.judge_of(endless).failure_in(endless, seen))
            crash(endless, seen, *found, !lacks_mutant);
        feedback[0] = 1;
        return count(endless, seen);
    }
    Runner runner(std::move(parsed->input));
    const Case& tried = runner.input();
    const Execution& execution = run_and_judge(runner, !lacks_mutant);
    count(tried, execution);
    try_to_starve(runner, execution, std::hash<std::string_view>()(text_of(input)));
    if (!protocol_feedback_) return;

    // Pairs of states grow slowly enough in number to keep the corpus small, with any number of
    // processes.
    observer_of(execution).states(execution, tried.programs.size(), states_);
    for (const ProtocolState& state : states_) {
        feedback[mix(state.mover, state.rival) % counters] = 1;
    }
} catch (const InputError& refusal) {
    refuse_in_campaign(refusal);
}

std::optional<std::size_t> Fuzzer::search(std::span<std::uint8_t> out, Random& random) try {
    const auto& target = random.pick(targets_);
    auto ignored = target->checkable();
    std::erase_if(ignored,
                  [&](const std::string& property) { return campaign_->crashes_on(property); });
    const auto found = campaign_->searches->search(
        {target, std::move(ignored), campaign_->without, out.size(), random.next()});
    if (!found) return std::nullopt;
    const std::string text = to_text(found->input);
    campaign_->reported = found->violation;
    fmt::print(stderr, "confree: a forked search has found a failure, whose case runs next.\n");
    if (text.size() <= out.size()) return std::ranges::copy(text, out.begin()).out - out.begin();
    // It is too long to be an input, so it is saved first and run here.
    if (!detail::replace_crash_file(campaign_->arguments, text))
        throw InputError("a search has found that this case fails:\n" + text);
    Runner runner(parse_case(text, suite_));
    run_and_judge(runner, true);
    return std::nullopt;
} catch (const InputError& refusal) {
    refuse_in_campaign(refusal);
}

std::size_t Fuzzer::mutate(std::span<const std::uint8_t> input, std::span<std::uint8_t> out,
                           unsigned seed) {
    constexpr std::size_t most_spare_blocks = 64;
    ++campaign_->mutations;
    while (campaign_->spare_blocks.size() < most_spare_blocks)
        campaign_->spare_blocks.push_back(std::make_unique<char>());
    Random random(seed);
    if (campaign_->searches && campaign_->searches->are_due()) {
        if (const auto size = search(out, random)) return *size;
    }
    auto parsed = parse_own(input);
    const bool shrinking = out.size() < input.size() || campaign_->arguments.minimising;
    if (!parsed || (!shrinking && random.one_in(32))) {
        parsed = generate(random.pick(targets_), random);
    } else if (!shrinking) {
        campaign_->prefer_small(*parsed, random);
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
    campaign_->prefer_small(*a, random);
    return write_case(check::cross(std::move(*a), *b, random), out, random);
}

}  // namespace confree::check
