// A search is cut into batches, each with its own seed, so that cores can share them in any way.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include <confree/check/search/evidence.hpp>
#include <confree/check/search/explore.hpp>

namespace confree::check::detail {

struct Batch {
    std::size_t index;
    std::uint64_t before;  ///< The runs of the earlier ones.
    std::uint64_t runs;
};

/// The list of a search's batches. Their sizes depend on the number of runs alone.
class Batches {
public:
    enum class Kind {
        growing,   ///< Small at first, so that an early failure shows early.
        learning,  ///< Long enough for the guided search, which forgets at the end of each.
        whole,     ///< Each is a shard, and goes on to its end.
    };

    Batches(Kind kind, std::uint64_t runs, std::size_t most = SIZE_MAX)
        : kind_(kind), runs_(runs), most_(most) {}

    /// Empty past the last.
    std::optional<Batch> at(std::size_t index);

private:
    [[nodiscard]] std::uint64_t size_after(std::uint64_t before) const;

    Kind kind_;
    std::uint64_t runs_;
    std::size_t most_;
    Batch last_{0, 0, size_after(0)};  // The one asked for last.
};

struct BatchResult {
    Exploration found;  ///< Without its doubts, and with `hashes` in place of its outcomes.
    std::vector<std::uint64_t> hashes;
    Evidence evidence;
    bool ends_search = false;  ///< It failed, or the next would be of no use.
    bool stopped = false;      ///< Before its end, and so no further one should begin.

    [[nodiscard]] bool is_last() const { return ends_search || stopped; }
};

/// A batch asks this every so often, between two runs, with what it has so far. False stops it.
using Heartbeat = std::function<bool(Exploration& so_far)>;

struct BatchedSearch {
    std::shared_ptr<const Target> target;
    Batches batches;
    /// The options are the search's, with the batch's seed, runs and time.
    std::function<BatchResult(const Batch&, const ExploreOptions&, const Heartbeat&)> run;
    bool generated = false;  ///< As for `Evidence::doubts`.
};

/// Adds a standard output of a program, unless those kept have reached their limit in bytes.
void keep_printed(Exploration& found, const std::string& text);

/// The sum of the batches, up to the first that ends the search.
Exploration run_batches(BatchedSearch search, const ExploreOptions& options);

}  // namespace confree::check::detail
