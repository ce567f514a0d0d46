// What is left of a word as operations are cancelled from its front, up to commutation.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace confree::detail {

enum class Fit {
    taken,    ///< The operation could come first, and is now removed.
    blocked,  ///< One that it conflicts with comes before it.
    absent,   ///< It is not there, and commutes with all that is.
};

/// `take(op)` removes the first occurrence of op, if that can move to the front of the word. The
/// word is read only as far as needed, so cancelling a short word from a long one is cheap.
/// Occurrences that were read and not taken wait in one queue per distinct operation. Only the head
/// of a queue can be taken or be the first to block, so a `take` costs one comparison per queue,
/// amortised.
///
/// For example, in the word a b c only a and c conflict. Then take(b) leaves a c, and take(c) is
/// blocked. After take(a), take(c) succeeds.
template <class Op, class Blocks>
class Remainder {
public:
    Remainder(std::span<const Op> word, Blocks blocks)
        : unread_(word), blocks_(std::move(blocks)) {}

    Fit take(const Op& op) {
        auto own = queues_.end();
        std::size_t blocker = none;
        for (auto queue = queues_.begin(); queue != queues_.end(); ++queue) {
            const Op& first = *passed_[queue->head].op;
            if (first == op) {
                own = queue;
            } else if (queue->head < blocker && blocks_(first, op)) {
                blocker = queue->head;
            }
        }
        if (own != queues_.end() && own->head < blocker) return pop(own);
        return blocker == none ? read_up_to(op) : Fit::blocked;
    }

    [[nodiscard]] std::vector<Op> rest() const {
        std::vector<Op> word;
        for (const auto& entry : passed_) {
            if (entry.op != nullptr) word.push_back(*entry.op);
        }
        word.insert(word.end(), unread_.begin(), unread_.end());
        return word;
    }

private:
    static constexpr std::size_t none = -1;

    struct Passed {
        const Op* op;      // Null once taken.
        std::size_t next;  // The next occurrence of the same operation.
    };
    struct Queue {
        std::size_t head;
        std::size_t tail;
    };

    Fit pop(typename std::vector<Queue>::iterator queue) {
        passed_[queue->head].op = nullptr;
        queue->head = passed_[queue->head].next;
        if (queue->head == none) queues_.erase(queue);
        return Fit::taken;
    }

    Fit read_up_to(const Op& op) {
        while (!unread_.empty()) {
            const Op& next = unread_.front();
            unread_ = unread_.subspan(1);
            if (next == op) return Fit::taken;
            push(next);
            if (blocks_(next, op)) return Fit::blocked;
        }
        return Fit::absent;
    }

    void push(const Op& op) {
        const std::size_t at = passed_.size();
        if (at == 0) passed_.reserve(std::min<std::size_t>(unread_.size() + 1, 16));
        passed_.push_back({&op, none});
        for (auto& queue : queues_) {
            if (*passed_[queue.head].op != op) continue;
            passed_[std::exchange(queue.tail, at)].next = at;
            return;
        }
        if (at == 0) queues_.reserve(passed_.capacity());
        queues_.push_back({at, at});
    }

    std::span<const Op> unread_;
    Blocks blocks_;
    std::vector<Passed> passed_;
    std::vector<Queue> queues_;  // One per distinct operation that was passed and not yet taken.
};

}  // namespace confree::detail
