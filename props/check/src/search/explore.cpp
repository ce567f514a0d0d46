#include <confree/check/explore.hpp>

#include <confree/check/choices.hpp>
#include <confree/check/generate.hpp>
#include <confree/check/occurrences.hpp>
#include <confree/check/progress.hpp>

#include <algorithm>
#include <chrono>

#include "../cases/edits.hpp"
#include "search.hpp"

namespace confree::check {
namespace {

/// What `hunt` spends on one case.
constexpr std::uint64_t most_work = 4096;

bool is_exhaustive(Strategy strategy) {
    return strategy == Strategy::exhaustive || strategy == Strategy::unreduced;
}

std::unique_ptr<detail::Search> make_search(const detail::SearchSetup& setup) {
    if (is_exhaustive(setup.options.strategy)) return exhaustive_search(setup);
    if (setup.options.strategy == Strategy::random) return random_search(setup);
    return setup.options.strategy == Strategy::pct ? pct_search(setup) : guided_search(setup);
}

/// Repeats each program until the others can outlast any one process's bound.
void repeat_calls(Case& input) {
    const Target& target = *input.target;
    if (target.input != Target::Input::calls) return;
    const std::size_t n = input.programs.size();
    const std::size_t wanted =
        std::min<std::size_t>(3 * target.bounds(n, input.steps).contended_rounds,
                              (limits::operations - input.operations()) / n);
    for (Word& program : input.programs) {
        for (std::size_t i = 0; !program.empty() && program.size() < wanted; ++i) {
            program.push_back(program[i]);
        }
    }
    detail::repair(input);
}

/// One search's budget and results, over one case or many.
class Explorer {
public:
    explicit Explorer(const ExploreOptions& options) : options_(options) {}

    [[nodiscard]] bool over() const {
        return stopped_ || result.failure || result.executions >= options_.runs;
    }

    /// Searches the case until `work` has reached `until`.
    void search(const Case& input, const ExploreOptions& options,
                std::uint64_t until = UINT64_MAX) {
        Runner runner(input);
        // This run gives the strategies a length to go by, and an exhaustive one makes it again.
        const Execution& plain = runner.run(Schedule());
        const std::size_t length = plain.steps.size();
        const bool only_run = length == 0;
        if (only_run || !is_exhaustive(options.strategy)) count(input, plain);
        if (inspect(runner, plain, !only_run) || only_run) {
            result.executions = std::max<std::uint64_t>(result.executions, 1);
            result.complete = !result.failure && result.undecided == 0;
            return;
        }
        const auto search = make_search({runner.input(), runner.bounds(), options, length});
        for (std::uint64_t made = 0; search->begin(); ++made) {
            if ((made > 0 && work >= until) || over()) return;
            const Execution& execution = runner.run(*search);
            count(input, execution);
            if (auto parted = search->end(execution))
                return fail(input, execution, std::move(*parted));
            if (inspect(runner, execution, made % recheck_every == recheck_every - 1)) return;
        }
        result.complete = search->complete();
    }

    Exploration finish() && {
        result.seconds = elapsed();
        return std::move(result);
    }

    Exploration result;
    std::uint64_t work = 0;  ///< Runs, of which a long one counts as several.
    bool count_outcomes = true;

private:
    static constexpr std::uint64_t recheck_every = 256;
    static constexpr std::size_t steps_per_work = 256;
    // The clock costs as much as a few steps.
    static constexpr std::size_t steps_between_looks = 2000;

    /// True if the run is a failure. A failure, and a sample of the rest, is run a second time.
    bool inspect(Runner& runner, const Execution& execution, bool recheck) {
        if (!recheck && execution.violation(options_.property) == nullptr) return false;
        const auto first = Execution(execution);  // The next run overwrites it.
        auto found = divergence(first, runner.run(first.schedule()));
        if (const auto* wanted = first.violation(options_.property); !found && wanted)
            found = *wanted;
        if (found) fail(runner.input(), first, std::move(*found));
        return result.failure.has_value();
    }

    void fail(const Case& input, const Execution& execution, Violation violation) {
        result.failure = input;
        result.failure->schedule = execution.schedule();
        result.violation = std::move(violation);
    }

    void count(const Case& input, const Execution& execution) {
        ++result.executions;
        if (execution.exhausted) {
            ++result.undecided;
            work += most_work;
            unclocked_ += steps_between_looks;
        }
        work += 1 + execution.steps.size() / steps_per_work;
        if (count_outcomes && execution.crashed == 0) {
            result.outcomes.insert(outcome(input, execution));
        }
        unclocked_ += execution.steps.size() + 10 * input.programs.size();
        if (unclocked_ < steps_between_looks) return;
        unclocked_ = 0;
        result.seconds = elapsed();
        stopped_ = result.seconds >= options_.seconds;
        if (!options_.progress || result.seconds < next_report_) return;
        next_report_ = result.seconds + 0.1;
        stopped_ = !options_.progress(result) || stopped_;
    }

    std::uint64_t outcome(const Case& input, const Execution& execution) {
        std::uint64_t sum = 0;
        for (const CallRecord& call : execution.calls) {
            std::uint64_t hash = mix(call.process, call.index);
            if (execution.outputs.empty()) {
                hash = mix(hash, std::hash<std::string>()(call.result));
            } else if (const auto& output = execution.outputs[call.process]) {
                scratch_.assign(*input.alphabet, output->value);
                hash = mix(mix(hash, scratch_.hash()), output->committed ? 1 : 0);
            }
            sum += hash;
        }
        return sum;
    }

    [[nodiscard]] double elapsed() const {
        return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
    }

    const ExploreOptions& options_;
    std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
    std::size_t unclocked_ = 0;
    double next_report_ = 0.1;
    bool stopped_ = false;
    Occurrences scratch_;
};

}  // namespace

void enable(Case& input, const std::string& property) {
    const auto among = [&](const std::vector<std::string>& names) {
        return std::find(names.begin(), names.end(), property) != names.end();
    };
    if (property.empty() || among(input.target->properties) || among(input.checks)) return;
    const auto known = input.target->checkable();
    if (!among(known)) throw unknown("property", property, known);
    if (is_progress_condition(property)) input.checks.push_back(property);
}

Exploration explore(Case input, const ExploreOptions& options) {
    enable(input, options.property);
    if (is_progress_condition(options.property) && !is_exhaustive(options.strategy))
        repeat_calls(input);
    Explorer explorer(options);
    explorer.search(input, options);
    return std::move(explorer).finish();
}

Exploration hunt(const std::shared_ptr<const Target>& target, const ExploreOptions& options) {
    Explorer explorer(options);
    explorer.count_outcomes = false;
    Random random(mix(options.seed, options.shard));
    ExploreOptions each{.strategy = options.strategy, .property = options.property};
    std::uint64_t deep_work = 0;
    while (!explorer.over()) {
        Case input = generate(target, random);
        input.hurried = true;
        enable(input, options.property);
        each.seed = random.next();
        each.crashes = random.one_in(2) ? 0 : std::min(options.crashes, input.programs.size() - 1);
        // Half the work goes to many inputs, for bugs that need the right one; half to deep
        // searches.
        const std::uint64_t before = explorer.work;
        const bool deep = 2 * deep_work < before;
        const auto most = deep ? std::min<std::uint64_t>(16 + before / 32, most_work) : 16;
        explorer.search(input, each,
                        before + (deep ? random.scaled(most) : random.between(1, most)));
        if (deep) deep_work += explorer.work - before;
    }
    explorer.result.complete = false;
    return std::move(explorer).finish();
}

}  // namespace confree::check
