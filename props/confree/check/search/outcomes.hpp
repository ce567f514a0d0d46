// The distinct outcomes of a search, as hashes. A fast search adds one every microsecond.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace confree::check {

class OutcomeSet {
public:
    /// Past this many, further ones are not counted.
    static constexpr std::size_t most = 1 << 24;

    void insert(std::uint64_t hash);
    [[nodiscard]] std::size_t size() const;
    [[nodiscard]] std::vector<std::uint64_t> unsorted() const;
    [[nodiscard]] std::vector<std::uint64_t> sorted() const;
    void insert_all(std::span<const std::uint64_t> hashes);

    bool operator==(const OutcomeSet& other) const { return sorted() == other.sorted(); }

private:
    void reserve(std::size_t count);
    /// Where the hash is, or else the empty slot where it belongs.
    [[nodiscard]] std::size_t slot_of(std::uint64_t hash) const;
    [[nodiscard]] bool latest_is_new() const;

    std::vector<std::uint64_t> table_;  // Open addressing; 0 is empty.
    std::size_t stored_ = 0;
    std::uint64_t latest_ = 0;  // It waits for its cache line while the next run is made.
};

}  // namespace confree::check
