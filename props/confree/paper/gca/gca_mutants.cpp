#include "gca_target.hpp"

#include "mutants.hpp"

namespace confree::mutants {
namespace {

using check::LetterTrace;
using detail::GcaSteps;
using Candidate = detail::Candidate<LetterTrace>;
using Inputs = View<LetterTrace>;
using Candidates = View<Candidate>;

std::vector<LetterTrace> present(const Inputs& inputs) {
    std::vector<LetterTrace> traces;
    for (const auto* input : inputs) {
        if (input != nullptr) traces.push_back(*input);
    }
    return traces;
}

std::vector<LetterTrace> present(const Candidates& candidates, bool raised_only) {
    std::vector<LetterTrace> traces;
    for (const auto* b : candidates) {
        if (b != nullptr && (b->compatible || !raised_only)) traces.push_back(b->trace);
    }
    return traces;
}

struct FlagAlwaysRaised : GcaSteps {
    static Candidate candidate(const Inputs& inputs) {
        return {GcaSteps::candidate(inputs).trace, true};
    }
};

struct CandidateIsGlb : GcaSteps {
    static Candidate candidate(const Inputs& inputs) {
        return {*glb(present(inputs)), lub(present(inputs)).has_value()};
    }
};

struct CandidateEmptyOnConflict : GcaSteps {
    static Candidate candidate(const Inputs& inputs) {
        const auto joined = lub(present(inputs));
        return {joined.value_or(LetterTrace({}, present(inputs).front().relation())),
                joined.has_value()};
    }
};

struct CandidatePicksAnInput : GcaSteps {
    static Candidate candidate(const Inputs& inputs) {
        const auto joined = lub(present(inputs));
        return {joined.value_or(present(inputs).back()), joined.has_value()};
    }
};

struct CandidateConcatenates : GcaSteps {
    static Candidate candidate(const Inputs& inputs) {
        Candidate result = GcaSteps::candidate(inputs);
        if (!result.compatible) return result;
        result.trace = present(inputs).front();
        for (const auto& input : present(inputs)) {
            if (!is_prefix(input, result.trace)) result.trace = concat(result.trace, input);
        }
        return result;
    }
};

struct OutputIgnoresFlags : GcaSteps {
    static LetterTrace output(ProcessId /*self*/, const Candidates& candidates) {
        return *glb(present(candidates, false));
    }
};

struct OutputIsLub : GcaSteps {
    static LetterTrace output(ProcessId self, const Candidates& candidates) {
        const auto raised = present(candidates, true);
        return raised.empty() ? candidates[self]->trace : lub(raised).value();
    }
};

struct NoW : GcaSteps {
    static bool unanimous(const auto&, const auto&, const auto&) { return false; }
};

struct WIgnoresCandidates : GcaSteps {
    static bool unanimous(const LetterTrace& input, const Inputs& inputs,
                          const Candidates& /*seen*/) {
        return GcaSteps::unanimous(input, inputs, Candidates(inputs.size()));
    }
};

struct NoSupportTest : GcaSteps {
    static bool supported(const auto&, const auto&, const auto&) { return true; }
};

struct BottomIsPrefix : GcaSteps {
    static bool supported(const LetterTrace& output, Inputs inputs, const Candidates& candidates) {
        std::replace(inputs.begin(), inputs.end(), Inputs::value_type{}, &output);
        return GcaSteps::supported(output, inputs, candidates);
    }
};

struct CommitIgnoresFlags : GcaSteps {
    static bool unopposed(const auto&) { return true; }
};

template <class Steps>
void add(check::Suite& suite, const Defect& defect) {
    mutants::add(suite, check::gca_target<Gca<LetterTrace, check::Memory, Steps>>("gca"), defect);
}

}  // namespace

void add_gca_mutants(check::Suite& suite) {
    add<FlagAlwaysRaised>(
        suite, {"flag-always-raised", "adoption", "the compatibility flag is always raised"});
    add<CandidateIsGlb>(
        suite, {"candidate-is-glb", "commitment", "the candidate is the GLB of the inputs"});
    add<CandidateEmptyOnConflict>(suite, {"candidate-empty-on-conflict", "common-prefix",
                                          "the candidate is empty on conflict"});
    add<CandidatePicksAnInput>(suite, {"candidate-picks-an-input", "convergence",
                                       "the candidate is one whole input on conflict"});
    add<CandidateConcatenates>(suite, {"candidate-concatenates", "validity",
                                       "compatible inputs are concatenated, not joined"});
    add<OutputIgnoresFlags>(suite,
                            {"output-ignores-flags", "adoption", "line 6 ignores the flags"});
    add<OutputIsLub>(suite, {"output-is-lub", "adoption", "line 6 takes the LUB"});
    add<NoW>(suite, {"no-w", "weak-agreement", "there is no flag w"});
    add<WIgnoresCandidates>(suite, {"w-ignores-candidates", "adoption", "w looks at A only"});
    add<NoSupportTest>(suite, {"no-support-test", "adoption", "line 8 has no support test"});
    add<BottomIsPrefix>(
        suite, {"bottom-is-prefix", "commitment", "an empty entry of A counts as a prefix"});
    add<CommitIgnoresFlags>(
        suite, {"commit-ignores-flags", "adoption", "the commit test ignores the flags"});
}

}  // namespace confree::mutants
