// A GCA that is simpler than Algorithm 2: on a conflict it falls back on what all inputs share.
#include <confree/test.hpp>

using namespace confree;
using check::LetterTrace;

struct SimpleGca {
    explicit SimpleGca(std::size_t processes) : a(processes), b(processes) {}

    Outcome<LetterTrace> propose(ProcessId self, const LetterTrace& input) {
        a.write(self, input);
        const auto inputs = a.scan(self);
        std::vector<LetterTrace> seen, raised;
        for (const auto* other : inputs) {
            if (other) seen.push_back(*other);
        }
        // The mistake: to keep one's own input on a conflict, as classic commit-adopt does.
        const auto joined = lub(seen);
        const LetterTrace candidate = joined.value_or(MISTAKE ? input : *glb(seen));
        b.write(self, {candidate, joined.has_value()});

        const auto candidates = b.scan(self);
        for (const auto* other : candidates) {
            if (other && other->second) raised.push_back(other->first);
        }
        const LetterTrace output = glb(raised).value_or(candidate);
        bool unanimous = true, safe = true;
        for (ProcessId k = 0; k < inputs.size(); ++k) {
            unanimous &= !inputs[k] || *inputs[k] == input;
            unanimous &= !candidates[k] || candidates[k]->first == input;
            safe &= candidates[k] ? candidates[k]->second
                                  : !inputs[k] || !is_prefix(*inputs[k], output);
        }
        return {output, unanimous || safe};
    }

    OneShotSnapshot<LetterTrace, check::Memory> a;
    OneShotSnapshot<std::pair<LetterTrace, bool>, check::Memory> b;
};

int main(int argc, char** argv) {
    return cli::test_main({check::gca_target<SimpleGca>("simple-gca")}, argc, argv);
}
