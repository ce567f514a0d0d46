// A segment tree over an array of numbers, which adds to a range and finds small entries.
#pragma once

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

namespace confree::check::detail {

class MinTree {
public:
    using Number = std::int32_t;
    /// The value of an entry that `take` must never find. The amounts that are added to such an
    /// entry must stay far smaller than this.
    static constexpr Number absent = std::numeric_limits<Number>::max() / 2;

    explicit MinTree(const std::vector<Number>& entries)
        : leaves_(std::bit_ceil(entries.size())), nodes_(2 * leaves_) {
        for (std::size_t at = 0; at < leaves_; ++at)
            nodes_[leaves_ + at].least = at < entries.size() ? entries[at] : absent;
        for (auto node = leaves_; node-- > 1;) update(node);
    }

    /// Adds `amount` to the entries in [begin, end), which must not be empty. O(log n).
    void add(std::size_t begin, std::size_t end, Number amount) {
        const auto add_to = [&](std::size_t node) {
            nodes_[node].least += amount;
            nodes_[node].added += amount;
        };
        for (auto low = leaves_ + begin, high = leaves_ + end; low < high; low /= 2, high /= 2) {
            if (low % 2 != 0) add_to(low++);
            if (high % 2 != 0) add_to(--high);
        }
        for (auto low = (leaves_ + begin) / 2, high = (leaves_ + end - 1) / 2; low > 0;
             low /= 2, high /= 2) {
            update(low);
            update(high);
        }
    }

    /// Appends to `taken` the indices below `end` whose entries are at most `limit`, and makes
    /// those entries absent. O((k + 1) log n) for k such entries.
    void take(std::size_t end, Number limit, std::vector<std::size_t>& taken) {
        take_below(1, 0, leaves_, end, limit, taken);
    }

private:
    struct Node {
        Number least = 0;  ///< The least entry below the node, without what its ancestors add.
        Number added = 0;  ///< An amount that applies to every entry below the node.
    };

    void update(std::size_t node) {
        nodes_[node].least =
            nodes_[node].added + std::min(nodes_[2 * node].least, nodes_[2 * node + 1].least);
    }

    void take_below(std::size_t node, std::size_t first, std::size_t size, std::size_t end,
                    Number limit, std::vector<std::size_t>& taken) {
        if (first >= end || nodes_[node].least > limit) return;
        if (size == 1) {
            nodes_[node].least = absent;
            taken.push_back(first);
            return;
        }
        limit -= nodes_[node].added;
        take_below(2 * node, first, size / 2, end, limit, taken);
        take_below(2 * node + 1, first + size / 2, size / 2, end, limit, taken);
        update(node);
    }

    std::size_t leaves_;
    std::vector<Node> nodes_;  // The root is 1, and the children of n are 2n and 2n + 1.
};

}  // namespace confree::check::detail
