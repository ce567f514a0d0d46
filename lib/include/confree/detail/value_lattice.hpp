// Traces that are values, and views of a snapshot, in the form that GcaRules takes.
#pragma once

#include <confree/one_shot_snapshot.hpp>

#include <optional>

namespace confree::detail {

/// An entry of B.
template <class T>
struct Candidate {
    T trace;
    bool compatible = false;
};

/// A trace need not be default-constructible, so a bound under construction is an optional, which
/// is empty before its first trace.
template <class T>
struct ValueLattice {
    using Bound = std::optional<T>;

    static bool equal(const T& x, const T& y) { return x == y; }
    static bool below(const T& x, const T& y) { return is_prefix(x, y); }
    static bool joinable(const T& x, const T& y) { return &x == &y || compatible(x, y); }

    static void clear(Bound& x) { x.reset(); }
    static void meet(Bound& x, const T& y) { x = glb(*x, y); }
    static void join(Bound& x, const Bound& y) { x = x ? lub(*x, *y).value() : *y; }
    static bool try_join(Bound& x, const T& y) { return (x = x ? lub(*x, y) : y).has_value(); }
};

/// The entries of a view that are not ⊥. It is its own iterator.
template <class T, class Stored = T>
class Written {
public:
    struct Entry {
        ProcessId process;
        const T& trace;
        bool compatible;
    };

    explicit Written(const View<Stored>& view, ProcessId from = 0) : view_(&view), at_(from) {
        while (at_ != view.size() && !has(at_)) ++at_;
    }

    [[nodiscard]] bool has(ProcessId p) const { return (*view_)[p] != nullptr; }
    [[nodiscard]] Written begin() const { return *this; }
    [[nodiscard]] Written end() const { return Written(*view_, view_->size()); }

    bool operator==(const Written&) const = default;
    void operator++() { *this = Written(*view_, ++at_); }
    Entry operator*() const { return entry(*(*view_)[at_]); }

private:
    [[nodiscard]] Entry entry(const T& input) const { return {at_, input, true}; }
    [[nodiscard]] Entry entry(const Candidate<T>& b) const { return {at_, b.trace, b.compatible}; }

    const View<Stored>* view_;
    ProcessId at_;
};

}  // namespace confree::detail
