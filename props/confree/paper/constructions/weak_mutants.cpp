#include "construction_target.hpp"
#include "example_models.hpp"
#include "mutants.hpp"

namespace confree::mutants {
namespace {

using detail::WeakSteps;

struct ReturnOnAdopt : WeakSteps {
    static bool finished(bool holds_command, bool /*committed*/) { return holds_command; }
};

struct DropAdopted : WeakSteps {
    static bool advance(auto& rounds, ProcessId self, auto& at) {
        const auto proposed = at.trace;
        const bool committed = WeakSteps::advance(rounds, self, at);
        if (!committed) at.trace = proposed;
        return committed;
    }
};

struct AppendTwice : WeakSteps {
    static void append(auto& trace, const auto& command) { trace.append(command); }
};

struct AppendToCommittedOnly : WeakSteps {
    static void append(auto& trace, const auto& command) {
        if (trace.tail().empty()) WeakSteps::append(trace, command);
    }
};

/// The classic obstruction-free construction: proposals that differ are a conflict.
struct NothingCommutes : WeakSteps {
    struct Gca : detail::GcaSteps {
        template <class T>
        static detail::Candidate<T> candidate(const View<T>& inputs) {
            auto result = GcaSteps::candidate(inputs);
            for (const T* input : inputs) {
                if (input == nullptr || *input == result.trace) continue;
                result = {glb(result.trace, *input), false};
            }
            return result;
        }
    };

    static bool advance(auto& rounds, ProcessId self, auto& at) {
        auto [output, committed] = rounds.template propose<Gca>(++at.round, self, at.trace);
        at.trace = std::move(output);
        return committed;
    }
};

template <class Steps>
void add_weak(check::Suite& suite, const Defect& defect) {
    for (const auto& model : check::example_models()) {
        mutants::add(suite, check::weak_target<Steps>(model), defect);
    }
}

}  // namespace

void add_weak_mutants(check::Suite& suite) {
    add_weak<ReturnOnAdopt>(
        suite, {"return-on-adopt", "linearizability", "a call returns on an adopted trace"});
    add_weak<DropAdopted>(suite,
                          {"drop-adopted", "linearizability", "the adopted trace is dropped"});
    add_weak<AppendTwice>(
        suite, {"append-twice", "linearizability", "a command is appended in every round"});
    add_weak<AppendToCommittedOnly>(suite, {"append-to-committed-only", "obstruction-freedom",
                                            "a command is not appended to an adopted trace"});
    add_weak<NothingCommutes>(suite, {"nothing-commutes", "weak-conflict-freedom",
                                      "proposals that differ count as a conflict"});
}

}  // namespace confree::mutants
