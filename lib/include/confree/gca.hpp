// Generalized Commit-Adopt (Section 4.2), by Algorithm 2.
#pragma once

#include <confree/one_shot_snapshot.hpp>
#include <confree/trace.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

namespace confree {

template <class T>
struct Outcome {
    T value;
    bool committed = false;  ///< Otherwise the value is only adopted.
};

namespace detail {

/// An entry of B.
template <class T>
struct Candidate {
    T trace;
    bool compatible = false;
};

struct GcaSteps {
    /// The LUB of the entries that are not ⊥, of which there is at least one.
    template <class T>
    static std::optional<T> join(const View<T>& traces) {
        std::optional<T> joined;
        for (const T* trace : traces) {
            if (trace == nullptr) continue;
            joined = joined ? lub(*joined, *trace) : *trace;
            if (!joined) break;
        }
        return joined;
    }

    /// Lines 3 and 4. Cutting changes no input exactly if all of them are compatible.
    template <class T>
    static Candidate<T> candidate(const View<T>& inputs) {
        if (auto joined = join(inputs)) return {std::move(*joined), true};
        std::optional<T> joined;
        for (const T* input : inputs) {
            if (input == nullptr) continue;
            T cut = *input;
            for (const T* other : inputs) {
                if (other && other != input && !compatible(*other, *input)) cut = glb(cut, *other);
            }
            joined = joined ? lub(*joined, cut).value() : std::move(cut);
        }
        return {std::move(joined).value(), false};
    }

    /// Line 6.
    template <class T>
    static T output(ProcessId self, const View<Candidate<T>>& candidates) {
        std::optional<T> meet;
        for (const auto* b : candidates) {
            if (b && b->compatible) meet = meet ? glb(*meet, b->trace) : b->trace;
        }
        return meet ? std::move(*meet) : candidates[self]->trace;
    }

    /// Line 7, the flag w.
    template <class T>
    static bool unanimous(const T& input, const View<T>& inputs,
                          const View<Candidate<T>>& candidates) {
        for (ProcessId k = 0; k < inputs.size(); ++k) {
            if (inputs[k] && !(*inputs[k] == input)) return false;
            if (candidates[k] && !(candidates[k]->trace == input)) return false;
        }
        return true;
    }

    /// Line 8: whoever might still write a candidate below the output has already written one.
    template <class T>
    static bool supported(const T& output, const View<T>& inputs,
                          const View<Candidate<T>>& candidates) {
        for (ProcessId k = 0; k < inputs.size(); ++k) {
            if (inputs[k] && !candidates[k] && is_prefix(*inputs[k], output)) return false;
        }
        return true;
    }

    /// Line 8: no flag is lowered.
    template <class T>
    static bool unopposed(const View<Candidate<T>>& candidates) {
        return std::all_of(candidates.begin(), candidates.end(),
                           [](const auto* b) { return !b || b->compatible; });
    }
};

/// Algorithm 2 on the snapshots A and B. Wait-free: two writes and two scans.
template <class Steps, class T, class Inputs, class Candidates>
Outcome<T> propose(Inputs&& a, Candidates&& b, ProcessId self, const T& input) {
    a.write(self, input);
    const auto inputs = a.scan(self);
    b.write(self, Steps::candidate(inputs));
    const auto candidates = b.scan(self);
    T output = Steps::output(self, candidates);
    const bool commits =
        Steps::unanimous(input, inputs, candidates) ||
        (Steps::unopposed(candidates) && Steps::supported(output, inputs, candidates));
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
