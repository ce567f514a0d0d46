// The decisions of Algorithm 2, for any way to hold traces. Gca and Universal both use them.
#pragma once

#include <utility>

namespace confree::detail {

/// A scan is a range of the entries that are not ⊥, each with its `process`, its `trace` and the
/// flag `compatible`. A lattice works in place, on traces that the caller owns, so that a round
/// need not allocate.
struct GcaRules {
    /// Lines 3 and 4. Line 3 cuts each input down to its GLB with the inputs that it is
    /// incompatible with, and `joined` becomes the LUB of what is left. The result is the flag: no
    /// input was cut, which holds exactly if all inputs are compatible. `cut` is scratch space.
    static bool candidate(auto& lattice, const auto& inputs, auto& joined, auto& cut) {
        if (join_all(lattice, inputs, joined)) return true;
        lattice.clear(joined);
        for (const auto& a : inputs) {
            cut = a.trace;
            for (const auto& other : inputs) {
                if (!lattice.joinable(other.trace, a.trace)) lattice.meet(cut, other.trace);
            }
            lattice.join(joined, cut);
        }
        return false;
    }

    /// Line 6: the GLB of the candidates whose flag is true, or else one's own candidate.
    static void output(auto& lattice, const auto& candidates, const auto& own, auto& output) {
        bool raised = false;
        for (const auto& b : candidates) {
            if (!b.compatible) continue;
            if (std::exchange(raised, true)) {
                lattice.meet(output, b.trace);
            } else {
                output = b.trace;
            }
        }
        if (!raised) output = own;
    }

    /// Line 7, the flag w.
    static bool unanimous(auto& lattice, const auto& input, const auto& inputs,
                          const auto& candidates) {
        return all_equal(lattice, inputs, input) && all_equal(lattice, candidates, input);
    }

    /// Line 8: whoever might still write a candidate below the output has already written one.
    static bool supported(auto& lattice, const auto& output, const auto& inputs,
                          const auto& candidates) {
        for (const auto& a : inputs) {
            if (!candidates.has(a.process) && lattice.below(a.trace, output)) return false;
        }
        return true;
    }

    /// Line 8: no candidate has a false flag.
    static bool unopposed(const auto& candidates) {
        for (const auto& b : candidates) {
            if (!b.compatible) return false;
        }
        return true;
    }

    /// Line 8, from the three tests above as one process makes them.
    static bool commits(auto&& round) {
        return round.unanimous() || (round.unopposed() && round.supported());
    }

private:
    static bool join_all(auto& lattice, const auto& inputs, auto& joined) {
        lattice.clear(joined);
        for (const auto& a : inputs) {
            if (!lattice.try_join(joined, a.trace)) return false;
        }
        return true;
    }

    static bool all_equal(auto& lattice, const auto& scan, const auto& trace) {
        for (const auto& entry : scan) {
            if (!lattice.equal(entry.trace, trace)) return false;
        }
        return true;
    }
};

}  // namespace confree::detail
