// Cheap attempts that come before the full search. They find a linearization or give up, and never
// claim a violation.
#include "erased_history.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <stdexcept>

namespace confree::check::detail {
namespace {

CallShape checked_shape(const ErasedHistory& erased, std::size_t call) {
    const auto shape = erased.shape(call);
    if (shape.returned < shape.invoked) {
        throw std::invalid_argument("a call returns before it is invoked");
    }
    return shape;
}

/// A depth-first search without a memo table, for a short history. It gives up after a fixed number
/// of steps. A set of calls is a bit mask, in which bit i stands for the i-th call to return.
class ShortSearch {
public:
    static constexpr std::size_t max_calls = 24;

    explicit ShortSearch(ErasedHistory& erased) : erased_(erased), size_(erased.calls()) {
        for (std::size_t call = 0; call < size_; ++call) {
            const Entry added{checked_shape(erased, call), call};
            std::size_t at = call;
            for (; at > 0 && by_return_[at - 1].shape.returned > added.shape.returned; --at) {
                by_return_[at] = by_return_[at - 1];
            }
            by_return_[at] = added;
        }
        for (std::size_t at = 0; at < size_; ++at) {
            if (!by_return_[at].shape.pending) completed_ |= 1U << at;
        }
    }

    std::optional<std::vector<std::size_t>> run() {
        erased_.reset(size_ + 1);
        if (!extend((1U << size_) - 1, 0)) return std::nullopt;
        return std::move(order_);
    }

private:
    struct Entry {
        CallShape shape;
        std::size_t call;
    };

    bool extend(unsigned left, std::size_t depth) {
        if ((left & completed_) == 0) {
            order_.resize(depth);
            return true;
        }
        const auto deadline = by_return_[std::countr_zero(left)].shape.returned;
        for (unsigned rest = left; rest != 0 && steps_left_ > 0; rest &= rest - 1) {
            const int at = std::countr_zero(rest);
            const auto& [shape, call] = by_return_[at];
            if (shape.invoked > deadline) continue;
            --steps_left_;
            if (!erased_.step(depth, call, depth + 1)) continue;
            if (extend(left & ~(1U << at), depth + 1)) {
                order_[depth] = call;
                return true;
            }
            // If any order works, so does one that starts with this read, since the read gives its
            // result here and changes nothing. So no other call needs to be tried.
            if (shape.effect == Effect::reads) return false;
        }
        return false;
    }

    ErasedHistory& erased_;
    std::size_t size_;
    std::array<Entry, max_calls> by_return_;
    unsigned completed_ = 0;
    int steps_left_ = 200;
    std::vector<std::size_t> order_;
};

std::optional<std::vector<std::size_t>> order_of_return(ErasedHistory& erased) {
    std::vector<std::pair<std::uint64_t, std::size_t>> returns;
    returns.reserve(erased.calls());
    for (std::size_t call = 0; call < erased.calls(); ++call) {
        const auto shape = checked_shape(erased, call);
        if (!shape.pending) returns.emplace_back(shape.returned, call);
    }
    if (!std::is_sorted(returns.begin(), returns.end())) {
        std::stable_sort(returns.begin(), returns.end());
    }
    erased.reset(1);
    std::vector<std::size_t> order;
    for (const auto& [returned, call] : returns) {
        if (!erased.step(0, call, 0)) return std::nullopt;
        order.push_back(call);
    }
    return order;
}

}  // namespace

std::optional<std::vector<std::size_t>> easy_order(ErasedHistory& erased) {
    if (erased.calls() <= ShortSearch::max_calls) return ShortSearch(erased).run();
    return order_of_return(erased);
}

}  // namespace confree::check::detail
