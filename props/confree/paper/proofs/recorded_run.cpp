#include "recorded_run.hpp"

#include <fmt/format.h>
#include <confree/check/cases/endless.hpp>
#include <confree/check/simulator/runner.hpp>
#include <confree/paper/constructions/round_properties.hpp>
#include <confree/paper/snapshots/narration.hpp>

#include <algorithm>
#include <set>

namespace confree::check::detail::proofs {
namespace {

constexpr std::size_t steps_in_a_run = 500;

/// Draws the schedule, and copies each output of a round while its commands still exist.
class Recorder final : public Scheduler {
public:
    explicit Recorder(Random& random) : random_(random) {}

    Move choose(const Position& position) override {
        const RoundLog<Machine>* log = round_log<Machine>();
        while (log != nullptr && outputs.size() < log->size()) {
            const RealTrace& trace = (*log)[outputs.size()].outcome.value;
            CommandWord& word = outputs.emplace_back();
            for (const RealCommand* command : commands_of(trace))
                word.emplace_back(command->process, command->sequence);
        }
        const std::size_t now = position.steps->size();
        if (now >= steps_in_a_run) return {lowest(position.movable()), Move::Kind::crash};
        if (random_.one_in(60)) awake_ = 0;
        while ((position.runnable & awake_) == 0) begin_phase();
        const ProcessSet awake = position.runnable & awake_;
        if (has(awake, current_) && !random_.one_in(switch_odds_)) return {current_};
        do {
            current_ = static_cast<std::uint8_t>(takes_turns_ ? (current_ + 1) % most_processes
                                                              : random_.below(most_processes));
        } while (!has(awake, current_));
        return {current_};
    }

    std::vector<CommandWord> outputs;  ///< In the order in which the rounds were left.

private:
    void begin_phase() {
        awake_ = random_.next() | random_.next();
        takes_turns_ = random_.one_in(2);
        switch_odds_ = std::size_t{1} << random_.below(takes_turns_ ? 2 : 4);
    }

    Random& random_;
    ProcessSet awake_ = 0;
    bool takes_turns_ = false;
    std::size_t switch_odds_ = 1;
    std::uint8_t current_ = 0;
};

/// Follows the steps of one process through the pseudocode.
class ProcessReader {
public:
    explicit ProcessReader(const Decisions& decisions) : decisions_(decisions) {}

    /// `entered` is the round that begins with this step, or null. False for a read of M.
    bool read(const Step& step, const RoundRecord* entered, RecordedStep& out) {
        if (phase_ == Phase::proposing && entered == nullptr) {
            expect(decisions_.helping() && reads_only(step.access.action) &&
                       entries_read_.insert(step.access.object).second,
                   out);
            return false;
        }
        expect((entered != nullptr) == (phase_ == Phase::proposing), out);
        if (entered != nullptr) round_ = entered;
        entries_read_.clear();
        const bool reads_s = phase_ == Phase::resuming || phase_ == Phase::checking ||
                             (phase_ == Phase::idle && !decisions_.helping());
        const bool scans = phase_ == Phase::scanning_inputs || phase_ == Phase::scanning_candidates;
        expect(reads_only(step.access.action) == (reads_s || scans), out);
        out.call = calls_;
        out.phase = phase_;
        out.round = round_ != nullptr ? round_->round : 0;
        out.begins_phase = steps_in_phase_++ == 0;
        out.ends_phase = !reads_s || steps_in_phase_ == decisions_.workload().processes();
        out.returns = step.returns;
        return true;
    }

    [[nodiscard]] bool committed() const { return round_->committed; }

    void go_past(const RecordedStep& step) {
        if (!step.ends_phase) return;
        steps_in_phase_ = 0;
        calls_ += step.returns ? 1 : 0;
        const Phase after_round = decisions_.helping() ? Phase::checking : Phase::proposing;
        if (step.returns) {
            phase_ = Phase::idle;
        } else if (phase_ == Phase::checking || (phase_ == Phase::idle && !decisions_.helping())) {
            phase_ = Phase::proposing;
        } else if (phase_ == Phase::scanning_candidates && !step.publishes) {
            phase_ = after_round;
        } else {
            phase_ = static_cast<Phase>(static_cast<int>(phase_) + 1);
        }
    }

private:
    static void expect(bool as_in_the_paper, const RecordedStep& step) {
        if (as_in_the_paper) return;
        throw InputError(
            fmt::format("prove cannot model this code, since it takes other steps than Algorithms "
                        "1 and 3 do, or reads an "
                        "entry of M twice for one proposal, as at step {} of a random run",
                        step.number));
    }

    const Decisions& decisions_;
    Phase phase_ = Phase::idle;
    std::size_t steps_in_phase_ = 0;
    std::size_t calls_ = 0;
    const RoundRecord* round_ = nullptr;
    std::set<std::uint32_t> entries_read_;
};

}  // namespace

RecordedRun record_run(const Case& input, const Decisions& decisions, std::uint64_t seed) {
    const Workload& workload = decisions.workload();
    Random random(seed);
    RecordedRun recorded{{input.target, input.alphabet, std::vector<Word>(workload.processes())}};
    for (std::size_t p = 0; p < workload.processes(); ++p) {
        Word& calls = recorded.input.programs[p];
        const bool keeps_to_one = random.one_in(2);
        while (has(workload.callers(), p) && calls.size() < steps_in_a_run / 4)
            calls.push_back(keeps_to_one && !calls.empty() ? calls.back()
                                                           : random.pick(workload.operations(p)));
    }
    Runner runner(without_step_bounds(recorded.input));
    Recorder recorder(random);
    const Execution& execution = runner.run(recorder);
    if (const Violation* failure = execution.violation())
        refuse_as_unsafe(
            fmt::format("a random run violates {} ({})", failure->property, failure->witness));

    std::vector<ProcessReader> readers(workload.processes(), ProcessReader(decisions));
    auto round = execution.rounds.begin();
    auto output = recorder.outputs.begin();
    for (std::size_t now = 0; now < execution.steps.size() && is_step(execution.steps[now]);
         ++now) {
        const Step& step = execution.steps[now];
        ProcessReader& reader = readers[step.process];
        RecordedStep own{now + 1, step.process};
        const bool enters = round != execution.rounds.end() && round->first == now;
        if (!reader.read(step, enters ? &*round++ : nullptr, own)) continue;
        if (own.phase == Phase::scanning_candidates) {
            own.output = std::move(*output++);
            const bool holds = std::ranges::count(own.output, std::pair<std::size_t, std::uint64_t>(
                                                                  own.process, own.call + 1)) != 0;
            own.publishes = reader.committed() && decisions.publishes(holds);
        }
        reader.go_past(own);
        recorded.steps.push_back(std::move(own));
    }
    return recorded;
}

}  // namespace confree::check::detail::proofs
