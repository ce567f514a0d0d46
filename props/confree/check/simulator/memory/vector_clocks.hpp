// Vector clocks, for happens-before in each memory model and in partial-order reduction.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace confree::check::detail {

/// A table of clocks, each with one entry per process. Entry p of a clock counts the events of
/// process p that the clock knows of. They share one array, so a table is cheap to copy and to
/// reuse.
class VectorClocks {
public:
    /// A row of the table.
    using Id = std::uint32_t;
    /// The clock that knows of nothing. It is never changed.
    static constexpr Id zero = 0;

    /// Leaves only `zero`.
    void reset(std::size_t processes) {
        width_ = processes;
        count_ = 1;
        entries_.assign(processes, 0);
    }
    /// Makes room for more processes, of which no clock knows yet. Ids stay valid.
    void widen(std::size_t processes) {
        std::vector<std::uint32_t> wider(count_ * processes);
        for (Id id = 0; id < count_; ++id) std::copy_n((*this)[id], width_, &wider[id * processes]);
        entries_.swap(wider);
        width_ = processes;
    }

    [[nodiscard]] std::size_t processes() const { return width_; }
    [[nodiscard]] Id size() const { return count_; }
    /// The entries of a clock. They move when a clock is added.
    [[nodiscard]] const std::uint32_t* operator[](Id id) const {
        return entries_.data() + id * width_;
    }
    std::uint32_t* operator[](Id id) { return entries_.data() + id * width_; }

    /// Adds a copy of a clock.
    Id add(Id original = zero) {
        make_room(count_ + 1);
        assign(count_, original);
        return count_++;
    }
    /// Drops the latest clocks, or adds some that know of nothing.
    void resize(Id count) {
        make_room(count);
        if (count > count_) std::fill((*this)[count_], (*this)[count], 0);
        count_ = count;
    }

    void assign(Id into, Id from) { std::copy_n((*this)[from], width_, (*this)[into]); }
    /// Lets `into` know all that `from` knows.
    void join(Id into, Id from) {
        std::uint32_t* const target = (*this)[into];
        const std::uint32_t* const source = (*this)[from];
        for (std::size_t p = 0; p < width_; ++p) target[p] = std::max(target[p], source[p]);
    }
    /// Whether `clock` knows all that `other` knows.
    [[nodiscard]] bool includes(Id clock, Id other) const {
        return std::equal((*this)[other], (*this)[other] + width_, (*this)[clock],
                          [](std::uint32_t theirs, std::uint32_t ours) { return theirs <= ours; });
    }

private:
    /// The table keeps its size when clocks are dropped, since a search soon adds them again.
    void make_room(Id count) {
        if (entries_.size() < count * width_) entries_.resize(count * width_);
    }

    std::size_t width_ = 0;
    Id count_ = 0;
    std::vector<std::uint32_t> entries_;
};

}  // namespace confree::check::detail
