// Mazurkiewicz traces and their prefix order (Section 4.1).
#pragma once

#include <confree/detail/remainder.hpp>
#include <confree/object.hpp>

#include <algorithm>
#include <concepts>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace confree {
namespace detail {

struct TraceSteps {
    /// Whether `op` cannot move in front of a different, `earlier` operation.
    template <class Relation, class Op>
    static bool blocks(const Relation& conflicts, const Op& earlier, const Op& op) {
        return conflicts(earlier, op);
    }

    /// A prefix cannot hold an operation without those that it depends on.
    template <class Relation, class Op>
    static bool held_back(const Relation& conflicts, const std::vector<const Op*>& left_out,
                          const Op& op) {
        return std::any_of(left_out.begin(), left_out.end(),
                           [&](const Op* out) { return conflicts(*out, op); });
    }

    /// The other trace has a conflicting operation at this point, so no trace extends both.
    static bool diverges(Fit fit) { return fit == Fit::blocked; }

    template <class Op>
    static std::vector<Op> join(const std::vector<Op>& front, std::vector<Op> back) {
        back.insert(back.begin(), front.begin(), front.end());
        return back;
    }
};

}  // namespace detail

/// A word up to swaps of adjacent operations that commute. Occurrences of one operation are always
/// ordered. For L operations of which k are distinct, each function here takes O(Lk) time.
/// Two traces that meet in one function must have the same relation.
template <std::equality_comparable Op, ConflictRelation<Op> Relation,
          class Steps = detail::TraceSteps>
class Trace {
public:
    Trace() = default;
    explicit Trace(std::vector<Op> word, Relation conflicts = {})
        : word_(std::move(word)), conflicts_(std::move(conflicts)) {}

    /// One representative.
    [[nodiscard]] const std::vector<Op>& word() const { return word_; }
    [[nodiscard]] const Relation& relation() const { return conflicts_; }
    [[nodiscard]] std::size_t size() const { return word_.size(); }
    [[nodiscard]] bool empty() const { return word_.empty(); }

    /// The multiset `ops`: each distinct operation with its multiplicity.
    [[nodiscard]] std::vector<std::pair<Op, std::size_t>> ops() const {
        std::vector<std::pair<Op, std::size_t>> counts;
        for (const Op& op : word_) {
            auto known = std::find_if(counts.begin(), counts.end(),
                                      [&](const auto& count) { return count.first == op; });
            if (known == counts.end()) known = counts.insert(known, {op, 0});
            ++known->second;
        }
        return counts;
    }

    /// `ret*`: the result of an occurrence of `op`, counted from 0, when the trace runs on
    /// `object`. Empty if there is no such occurrence.
    template <Specification Object>
    [[nodiscard]] std::optional<typename Object::Result> response(
        Object object, const Op& op, std::size_t occurrence = 0) const {
        for (const Op& next : word_) {
            std::optional<typename Object::Result> result(std::in_place, object.apply(next));
            if (next == op && occurrence-- == 0) return result;
        }
        return std::nullopt;
    }

    friend Trace concat(const Trace& x, const Trace& y) {
        auto word = x.word_;
        word.insert(word.end(), y.word_.begin(), y.word_.end());
        return x.with(std::move(word));
    }

    /// Equivalence.
    friend bool operator==(const Trace& x, const Trace& y) {
        return x.size() == y.size() && is_prefix(x, y);
    }

    friend bool is_prefix(const Trace& x, const Trace& y) {
        auto rest = y.remainder();
        return x.size() <= y.size() && x.cancel_from(rest);
    }

    /// The z with y = x·z. Empty unless x is a prefix of y.
    friend std::optional<Trace> residual(const Trace& x, const Trace& y) {
        auto rest = y.remainder();
        if (!x.cancel_from(rest)) return std::nullopt;
        return x.with(rest.rest());
    }

    friend bool comparable(const Trace& x, const Trace& y) {
        return is_prefix(x, y) || is_prefix(y, x);
    }

    friend bool compatible(const Trace& x, const Trace& y) {
        auto rest = y.remainder();
        return x.merge_with(rest);
    }

    /// The greatest common prefix. Its word is a subsequence of x's.
    friend Trace glb(const Trace& x, const Trace& y) {
        auto rest = y.remainder();
        std::vector<Op> common;
        std::vector<const Op*> left_out;  // Distinct.
        for (const Op& op : x.word_) {
            const auto same = [&](const Op* out) { return *out == op; };
            if (!Steps::held_back(x.conflicts_, left_out, op) &&
                rest.take(op) == detail::Fit::taken) {
                common.push_back(op);
            } else if (std::none_of(left_out.begin(), left_out.end(), same)) {
                left_out.push_back(&op);
            }
        }
        return x.with(std::move(common));
    }

    /// The least common extension. Its word starts with x's. Empty if they are incompatible.
    friend std::optional<Trace> lub(const Trace& x, const Trace& y) {
        auto rest = y.remainder();
        if (!x.merge_with(rest)) return std::nullopt;
        return x.with(Steps::join(x.word_, rest.rest()));
    }

private:
    [[nodiscard]] Trace with(std::vector<Op> word) const {
        return Trace(std::move(word), conflicts_);
    }

    [[nodiscard]] auto remainder() const {
        const auto blocks = [this](const Op& earlier, const Op& op) {
            return Steps::blocks(conflicts_, earlier, op);
        };
        return detail::Remainder<Op, decltype(blocks)>(word_, blocks);
    }

    bool cancel_from(auto& rest) const {
        return std::all_of(word_.begin(), word_.end(),
                           [&](const Op& op) { return rest.take(op) == detail::Fit::taken; });
    }

    bool merge_with(auto& rest) const {
        return std::none_of(word_.begin(), word_.end(),
                            [&](const Op& op) { return Steps::diverges(rest.take(op)); });
    }

    std::vector<Op> word_;
    [[no_unique_address]] Relation conflicts_{};
};

/// What GCA needs of its inputs: a prefix order with meets, and with joins where compatible.
template <class T>
concept TraceLike = std::copyable<T> && requires(const T& x, const T& y) {
    { x == y } -> std::same_as<bool>;
    { is_prefix(x, y) } -> std::same_as<bool>;
    { compatible(x, y) } -> std::same_as<bool>;
    { glb(x, y) } -> std::same_as<T>;
    { lub(x, y) } -> std::same_as<std::optional<T>>;
};

/// Empty for the empty set, which has no greatest lower bound.
template <TraceLike T>
std::optional<T> glb(const std::vector<T>& traces) {
    std::optional<T> meet;
    for (const T& trace : traces) meet = meet ? glb(*meet, trace) : trace;
    return meet;
}

/// Empty if the set is incompatible. The empty set gives the empty trace.
template <TraceLike T>
std::optional<T> lub(const std::vector<T>& traces) {
    std::optional<T> join = traces.empty() ? T{} : traces.front();
    for (std::size_t i = 1; join && i < traces.size(); ++i) join = lub(*join, traces[i]);
    return join;
}

template <TraceLike T>
bool compatible(const std::vector<T>& traces) {
    return lub(traces).has_value();
}

}  // namespace confree
