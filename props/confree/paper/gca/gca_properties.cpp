#include "gca_properties.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <boost/container/small_vector.hpp>
#include <confree/paper/traces/drawing.hpp>

#include <algorithm>

namespace confree::check {
namespace {

using Traces = boost::container::small_vector<const Occurrences*, 8>;

Occurrences::Family family(const Traces& traces) { return {traces.data(), traces.size()}; }

/// A GcaRun up to a given time, by default its end, in the terms of the paper's definitions.
class RunPrefix {
public:
    explicit RunPrefix(const GcaRun& run, std::uint64_t time = never - 1) : run_(run) {
        for (std::size_t p = 0; p < run.proposals.size(); ++p) {
            if (run.proposals[p].invoked <= time) participants |= only(p);
            if (run.proposals[p].returned <= time) returned |= only(p);
        }
    }

    [[nodiscard]] Traces inputs() const { return select(participants, &Proposal::input); }
    [[nodiscard]] Traces outputs() const { return select(returned, &Proposal::output); }

    [[nodiscard]] bool equal_inputs() const {
        const auto all = inputs();
        return std::all_of(all.begin(), all.end(), [&](auto* input) { return *input == *all[0]; });
    }

    ProcessSet participants = 0;  // The paper's P: those that have proposed.
    ProcessSet returned = 0;      // The paper's P_r: those that have returned.

private:
    [[nodiscard]] Traces select(ProcessSet set, Occurrences Proposal::*trace) const {
        Traces traces;
        for (; set != 0; set &= set - 1) traces.push_back(&(run_.proposals[lowest(set)].*trace));
        return traces;
    }

    const GcaRun& run_;
};

std::string show(const GcaRun& run, const Occurrences& trace) {
    return run.alphabet->show(trace.least());
}

/// Text such as `p2 adopted [a b]`.
std::string outcome(const GcaRun& run, std::size_t p) {
    const Proposal& proposal = run.proposals[p];
    return fmt::format("p{} {} {}", p + 1, proposal.committed ? "committed" : "adopted",
                       show(run, proposal.output));
}

std::string outcomes(const GcaRun& run, ProcessSet set) {
    std::vector<std::string> each;
    for (; set != 0; set &= set - 1) each.push_back(outcome(run, lowest(set)));
    return fmt::format("{}", fmt::join(each, ", "));
}

std::string names(ProcessSet set) {
    std::vector<int> each;
    for (; set != 0; set &= set - 1) each.push_back(lowest(set) + 1);
    return fmt::format("p{}", fmt::join(each, ", p"));
}

/// A violation that highlights the returns of the processes in `blamed`. It draws their outputs,
/// beside the inputs of the processes in `inputs`.
Finding failure(const GcaRun& run, std::string property, std::string witness, ProcessSet blamed,
                ProcessSet inputs) {
    Violation violation{std::move(property), std::move(witness)};
    for (; inputs != 0; inputs &= inputs - 1) {
        violation.traces.push_back(draw(fmt::format("p{} proposed", lowest(inputs) + 1),
                                        run.proposals[lowest(inputs)].input.least(),
                                        *run.alphabet));
    }
    for (; blamed != 0; blamed &= blamed - 1) {
        const Proposal& proposal = run.proposals[lowest(blamed)];
        violation.steps.push_back(proposal.returned);
        violation.traces.push_back(draw(
            fmt::format("p{} {}", lowest(blamed) + 1, proposal.committed ? "committed" : "adopted"),
            proposal.output.least(), *run.alphabet));
    }
    return {true, std::move(violation)};
}

/// Checks each process that returned, at the moment of its return.
template <class Check>
Finding at_each_return(const GcaRun& run, const Check& check) {
    bool premise_held = false;
    for (std::size_t i = 0; i < run.proposals.size(); ++i) {
        const Proposal& proposal = run.proposals[i];
        if (proposal.returned == never) continue;
        Finding finding = check(i, proposal, RunPrefix(run, proposal.returned));
        if (finding.violation) return finding;
        premise_held = premise_held || finding.premise_held;
    }
    return {premise_held};
}

}  // namespace

Finding validity(const GcaRun& run) {
    return at_each_return(run, [&](std::size_t i, const Proposal& mine, const RunPrefix& now) {
        const auto inputs = now.inputs();
        for (const Letter letter : mine.output.word()) {
            const std::size_t count = mine.output.count(letter);
            const auto enough = [&](const auto* input) { return input->count(letter) >= count; };
            if (std::any_of(inputs.begin(), inputs.end(), enough)) continue;
            return failure(
                run, "validity",
                fmt::format("{}, but no input of {} holds {} that often.", outcome(run, i),
                            names(now.participants), run.alphabet->name(letter)),
                only(i), now.participants);
        }
        return Finding{inputs.size() > 1 && !mine.output.word().empty()};
    });
}

Finding adoption(const GcaRun& run) {
    const ProcessSet returned = RunPrefix(run).returned;
    return at_each_return(run, [&](std::size_t i, const Proposal& mine, const RunPrefix& /*now*/) {
        if (!mine.committed) return Finding{};
        for (ProcessSet rest = returned; rest != 0; rest &= rest - 1) {
            const std::size_t j = lowest(rest);
            if (mine.output.prefix_of(run.proposals[j].output)) continue;
            return failure(run, "adoption",
                           fmt::format("{}, but {}, which does not extend it.", outcome(run, i),
                                       outcome(run, j)),
                           only(i) | only(j), only(i) | only(j));
        }
        return Finding{returned != only(i) && !mine.output.word().empty()};
    });
}

Finding commitment(const GcaRun& run) {
    return at_each_return(run, [&](std::size_t /*i*/, const Proposal& /*mine*/,
                                   const RunPrefix& now) {
        if (now.participants != now.returned || !Occurrences::lub(family(now.inputs()))) {
            return Finding{};
        }
        for (ProcessSet rest = now.returned; rest != 0; rest &= rest - 1) {
            const Proposal& other = run.proposals[lowest(rest)];
            if (other.committed && other.input.prefix_of(other.output)) {
                return Finding{!now.equal_inputs()};
            }
        }
        return failure(run, "commitment",
                       fmt::format("The inputs are compatible and every participant returned, but "
                                   "none committed an extension of its own input: {}.",
                                   outcomes(run, now.returned)),
                       now.returned, now.participants);
    });
}

Finding convergence(const GcaRun& run) {
    const RunPrefix end(run);
    const auto outputs = end.outputs();
    if (outputs.size() < 2) return {};
    if (Occurrences::lub(family(outputs))) return {!end.equal_inputs()};
    return failure(
        run, "convergence",
        fmt::format("No trace extends all the outputs: {}.", outcomes(run, end.returned)),
        end.returned, end.participants);
}

Finding common_prefix(const GcaRun& run) {
    return at_each_return(run, [&](std::size_t i, const Proposal& mine, const RunPrefix& now) {
        const auto common = Occurrences::glb(family(now.inputs()));
        if (common.prefix_of(mine.output)) {
            return Finding{!common.word().empty() && !now.equal_inputs()};
        }
        return failure(run, "common-prefix",
                       fmt::format("The inputs of {} all start with {}, but {}.",
                                   names(now.participants), show(run, common), outcome(run, i)),
                       only(i), now.participants);
    });
}

Finding weak_agreement(const GcaRun& run) {
    return at_each_return(run, [&](std::size_t i, const Proposal& mine, const RunPrefix& now) {
        if (!now.equal_inputs()) return Finding{};
        if (mine.committed) return Finding{now.participants != only(i)};
        return failure(run, "weak-agreement",
                       fmt::format("Every participant ({}) proposed {}, but {}.",
                                   names(now.participants), show(run, mine.input), outcome(run, i)),
                       only(i), now.participants);
    });
}

GcaRun gca_run(const Case& input, const Execution& execution) {
    GcaRun run{input.alphabet.get(), std::vector<Proposal>(input.programs.size())};
    for (const CallRecord& call : execution.calls) {
        Proposal& proposal = run.proposals[call.process];
        proposal.input.assign(*run.alphabet, input.programs[call.process]);
        proposal.invoked = call.first;
        if (const auto& output = execution.outputs[call.process]) {
            proposal.returned = call.last;
            proposal.output.assign(*run.alphabet, output->value);
            proposal.committed = output->committed;
        }
    }
    return run;
}

}  // namespace confree::check
