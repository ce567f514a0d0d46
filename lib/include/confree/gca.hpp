// Generalized Commit-Adopt (Section 4.2), by Algorithm 2.
#pragma once

#include <confree/detail/gca_rules.hpp>
#include <confree/detail/value_lattice.hpp>
#include <confree/one_shot_snapshot.hpp>
#include <confree/outcome.hpp>
#include <confree/trace.hpp>

#include <cstddef>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

namespace confree {

namespace detail {

/// GcaRules, on the views that snapshots give.
struct GcaSteps {
    template <class T>
    static constexpr ValueLattice<T> lattice{};
    template <class T>
    using WrittenB = Written<T, Candidate<T>>;

    template <class T>
    static Candidate<T> candidate(const View<T>& inputs) {
        std::optional<T> joined;
        std::optional<T> cut;
        const bool flag = GcaRules::candidate(lattice<T>, Written<T>(inputs), joined, cut);
        return {std::move(joined).value(), flag};
    }

    template <class T>
    static T output(ProcessId self, const View<Candidate<T>>& candidates) {
        std::optional<T> meet;
        GcaRules::output(lattice<T>, WrittenB<T>(candidates), candidates[self]->trace, meet);
        return std::move(meet).value();
    }

    template <class T>
    static bool unanimous(const T& input, const View<T>& inputs,
                          const View<Candidate<T>>& candidates) {
        return GcaRules::unanimous(lattice<T>, input, Written<T>(inputs), WrittenB<T>(candidates));
    }

    template <class T>
    static bool supported(const T& output, const View<T>& inputs,
                          const View<Candidate<T>>& candidates) {
        return GcaRules::supported(lattice<T>, output, Written<T>(inputs), WrittenB<T>(candidates));
    }

    template <class T>
    static bool unopposed(const View<Candidate<T>>& candidates) {
        return GcaRules::unopposed(WrittenB<T>(candidates));
    }
};

/// What a process has seen by line 7.
template <class Steps, class T>
struct Seen {
    [[nodiscard]] bool unanimous() const { return Steps::unanimous(input, inputs, candidates); }
    [[nodiscard]] bool supported() const { return Steps::supported(output, inputs, candidates); }
    [[nodiscard]] bool unopposed() const { return Steps::unopposed(candidates); }

    const T& input;
    const T& output;
    const View<T>& inputs;
    const View<Candidate<T>>& candidates;
};

/// Algorithm 2 on the snapshots A and B. Wait-free: two writes and two scans.
template <class Steps, class T, class Inputs, class Candidates>
Outcome<T> propose(Inputs&& a, Candidates&& b, ProcessId self, const T& input) {
    a.write(self, input);
    const auto inputs = a.scan(self);
    b.write(self, Steps::candidate(inputs));
    const auto candidates = b.scan(self);
    T output = Steps::output(self, candidates);
    const bool commits = GcaRules::commits(Seen<Steps, T>{input, output, inputs, candidates});
    return {std::move(output), commits};
}

}  // namespace detail

/// One-shot: a second proposal by one process throws std::logic_error.
template <TraceLike T, MemoryPolicy Memory = AtomicMemory, class Steps = detail::GcaSteps>
class Gca {
public:
    explicit Gca(std::size_t processes)
        : inputs_(processes), candidates_(processes), entered_(processes) {}

    Outcome<T> propose(ProcessId self, const T& input) {
        if (std::exchange(entered_[detail::checked_index(self, entered_.size())], 1) != 0) {
            throw std::logic_error("confree: a process may propose to a GCA only once");
        }
        return detail::propose<Steps>(inputs_, candidates_, self, input);
    }

private:
    OneShotSnapshot<T, Memory> inputs_;
    OneShotSnapshot<detail::Candidate<T>, Memory> candidates_;
    std::vector<char> entered_;  // Each process touches its own byte only.
};

}  // namespace confree
