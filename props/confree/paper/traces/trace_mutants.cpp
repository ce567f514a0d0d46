#include "trace_target.hpp"

#include "mutants.hpp"

namespace confree::mutants {
namespace {

using check::Word;
using detail::TraceSteps;

struct OrderIgnored : TraceSteps {
    static bool blocks(const auto&, const auto&, const auto&) { return false; }
};

struct GlbIgnoresLeftOut : TraceSteps {
    static bool held_back(const auto&, const auto&, const auto&) { return false; }
};

struct GlbStopsEarly : TraceSteps {
    static bool held_back(const auto&, const auto& left_out, const auto&) {
        return !left_out.empty();
    }
};

struct LubNeedsPrefix : TraceSteps {
    static bool diverges(detail::Fit fit) { return fit != detail::Fit::taken; }
};

struct LubMergesRepeats : TraceSteps {
    static Word join(Word front, const Word& back) {
        for (const auto op : back) {
            if (std::find(front.begin(), front.end(), op) == front.end()) front.push_back(op);
        }
        return front;
    }
};

template <class Steps>
void add(check::Suite& suite, const Defect& defect) {
    using Mutated = Trace<check::Letter, check::Conflicts, Steps>;
    mutants::add(suite, check::trace_target<Mutated>("trace"), defect);
}

}  // namespace

void add_trace_mutants(check::Suite& suite) {
    add<OrderIgnored>(
        suite, {"order-ignored", "prefix", "an operation moves past those it conflicts with"});
    add<GlbIgnoresLeftOut>(suite, {"glb-ignores-left-out", "glb",
                                   "the GLB keeps an operation without its predecessors"});
    add<GlbStopsEarly>(suite, {"glb-stops-early", "glb",
                               "the GLB ends at the first operation that is not common"});
    add<LubNeedsPrefix>(suite, {"lub-needs-prefix", "compatible",
                                "an operation that only the first trace has is a conflict"});
    add<LubMergesRepeats>(suite,
                          {"lub-merges-repeats", "lub", "repeated operations are merged in a LUB"});
}

}  // namespace confree::mutants
