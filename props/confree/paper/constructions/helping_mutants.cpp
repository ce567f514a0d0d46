#include "construction_target.hpp"
#include "example_models.hpp"
#include "mutants.hpp"

namespace confree::mutants {
namespace {

using check::Machine;
using detail::HelpingSteps;
using Command = detail::Command<Machine>;

/// Algorithm 3 as published.
struct ReenterRound : HelpingSteps {
    static void resume(auto& at, const auto& latest) { at = latest; }
};

/// A tempting repair of it.
struct KeepRoundOnly : HelpingSteps {
    static void resume(auto& at, const auto& latest) {
        at = {std::max(at.round, latest.round), latest.trace};
    }
};

struct PublishAdopted : HelpingSteps {
    static bool publishes(bool /*committed*/) { return true; }
};

/// Appends its own command, then those of the others that `Chooser::helps`.
template <class Chooser>
struct Choosy : HelpingSteps {
    static void help(ProcessId self, auto& trace, const auto& announced) {
        View<const Command*> commands;
        for (const auto& entry : announced) commands.push_back(entry.read());
        const Command& own = **commands[self];
        append(trace, own);
        const auto waiting =
            std::count_if(commands.begin(), commands.end(),
                          [&](const auto* other) { return other && !trace.contains(**other); });
        for (const auto* other : commands) {
            if (other && Chooser::helps(own, **other, waiting)) append(trace, **other);
        }
    }
};

struct NoHelping : Choosy<NoHelping> {
    static bool helps(const Command&, const Command&, long /*waiting*/) { return false; }
};

struct HelpCommutingOnly : Choosy<HelpCommutingOnly> {
    static bool helps(const Command& own, const Command& other, long /*waiting*/) {
        return !Machine::conflicts(own.op, other.op);
    }
};

struct HelpInBatches : Choosy<HelpInBatches> {
    static bool helps(const Command&, const Command&, long waiting) { return waiting > 1; }
};

template <class Steps>
void add_helping(check::Suite& suite, const Defect& defect) {
    for (const auto& model : check::example_models()) {
        mutants::add(suite, check::helping_target<Steps>(model), defect);
    }
}

}  // namespace

void add_helping_mutants(check::Suite& suite) {
    add_helping<ReenterRound>(
        suite, {"reenter-round", "one-shot", "Algorithm 3 as published: each call starts from S"});
    add_helping<KeepRoundOnly>(
        suite, {"keep-round-only", "chain", "a call keeps its round but takes its trace from S"});
    add_helping<PublishAdopted>(
        suite, {"publish-adopted", "linearizability", "an adopted trace is written to S"});
    add_helping<NoHelping>(
        suite, {"no-helping", "conflict-freedom", "only one's own command is proposed"});
    add_helping<HelpCommutingOnly>(suite, {"help-commuting-only", "conflict-resolution",
                                           "only commands that commute with one's own are helped"});
    add_helping<HelpInBatches>(suite, {"help-in-batches", "conflict-forgetting",
                                       "others are helped only when two or more are waiting"});
}

}  // namespace confree::mutants
