// The library as it is shipped, on std::atomic and std::thread. Each mistake is one of its use.
#include <confree/confree.hpp>
#include <confree/examples/counter.hpp>

#include <algorithm>
#include <array>

#include "scenario.hpp"

namespace {

using confree::ProcessId;
using confree::examples::Counter;

/// Its relation wrongly lets two calls that each draw a ticket commute.
struct Careless : Counter {
    static bool conflicts(Op /*a*/, Op /*b*/) { return false; }
};

template <class Shared>
void draw_tickets(bool one_index) {
    Shared counter(3);
    std::array<long, 6> tickets{};
    const auto draw = [&](ProcessId self) {
        return [&, self] {
            auto me = counter.process(one_index ? 0 : self);
            tickets[2 * self] = *me.invoke(Counter::Op::next);
            tickets[2 * self + 1] = *me.invoke(Counter::Op::next);
            assert(tickets[2 * self] < tickets[2 * self + 1]);
        };
    };
    together(draw(0), draw(1), draw(2));
    std::sort(tickets.begin(), tickets.end());
    assert(tickets == (std::array<long, 6>{0, 1, 2, 3, 4, 5}));
}

const Scenario universal("universal", draw_tickets<confree::Universal<Counter>>);
const Scenario helping("helping", [](bool wrong) {
    (wrong ? draw_tickets<confree::HelpingUniversal<Careless>>
           : draw_tickets<confree::HelpingUniversal<Counter>>)(false);
});
const Scenario weak("weak-universal", [](bool wrong) {
    (wrong ? draw_tickets<confree::WeakUniversal<Careless>>
           : draw_tickets<confree::WeakUniversal<Counter>>)(false);
});

template <class Snapshot>
void write_and_scan(bool scan_first) {
    Snapshot snapshot(3);
    std::array<unsigned, 3> seen{};
    const auto part = [&](ProcessId self) {
        return [&, self] {
            if (!scan_first) snapshot.write(self, 1U << self);
            for (const unsigned* entry : snapshot.scan(self))
                seen[self] |= entry != nullptr ? *entry : 0;
            if (scan_first) snapshot.write(self, 1U << self), seen[self] |= 1U << self;
        };
    };
    together(part(0), part(1), part(2));
    for (const unsigned a : seen) {
        for (const unsigned b : seen) assert(a != 0 && ((a & b) == a || (a & b) == b));
    }
}

const Scenario snapshot("snapshot", write_and_scan<confree::Snapshot<unsigned>>);
const Scenario one_shot("one-shot-snapshot", write_and_scan<confree::OneShotSnapshot<unsigned>>);

const Scenario gca("gca", [](bool trusts_adoption) {
    using Trace = confree::Trace<char, confree::AllConflict>;
    confree::Gca<Trace> agreement(3);
    const std::array inputs{Trace({'a'}), Trace({'a', 'b'}), Trace({'a', 'c'})};
    std::array<confree::Outcome<Trace>, 3> outputs{};
    const auto part = [&](ProcessId self) {
        return [&, self] { outputs[self] = agreement.propose(self, inputs[self]); };
    };
    together(part(0), part(1), part(2));
    for (const auto& one : outputs) {
        if (!one.committed && !trusts_adoption) continue;
        for (const auto& other : outputs) assert(is_prefix(one.value, other.value));
    }
});

}  // namespace
