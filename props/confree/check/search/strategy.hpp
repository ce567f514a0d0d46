// A search strategy is a scheduler that serves one run after another.
#pragma once

#include <confree/check/simulator/runner.hpp>

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "explore.hpp"

namespace confree::check::detail {

/// After so many steps of a sampled run, the processes that are left run one at a time.
inline constexpr std::size_t longest_sampled_run = limits::steps / 10;

class Search : public Scheduler {
public:
    /// Prepares the next run. False if there is none.
    virtual bool begin() = 0;
    /// Learns from the run. Returns a violation if it shows the code not to be deterministic.
    virtual std::optional<Violation> end(const Execution& /*execution*/) { return std::nullopt; }
    /// Once `begin` has said false: whether the runs covered every schedule.
    [[nodiscard]] virtual bool complete() const { return false; }
    /// Before `end`: false if another run, or another shard, stands for this one.
    [[nodiscard]] virtual bool counts() const { return true; }
};

struct SearchSetup {
    const Runner& runner;
    const ExploreOptions& options;
    std::size_t length;  ///< The steps of the run in which the processes go one after another.
    /// A sampled run may keep up contention until a process has used up its step bound.
    bool awaits_livelock = true;
};

std::unique_ptr<Search> random_search(const SearchSetup& setup);
std::unique_ptr<Search> pct_search(const SearchSetup& setup);
std::unique_ptr<Search> guided_search(const SearchSetup& setup);
/// Exhaustive search over interleavings, with or without partial-order reduction.
std::unique_ptr<Search> dpor_search(const SearchSetup& setup);
/// Exhaustive search over execution graphs.
std::unique_ptr<Search> graph_search(const SearchSetup& setup);

bool is_exhaustive(Strategy strategy);
/// A step bound looks at who ran when, which no reduction keeps.
bool may_reduce(const Case& input, const ExploreOptions& options);
/// Whether an exhaustive search of the case is `graph_search`.
bool searches_graphs(const Case& input, const ExploreOptions& options);
/// The most hand-offs that `graph_search` puts in one run.
std::size_t exhaustive_handoffs(const Target& target, const ExploreOptions& options);
/// Those of the runner's progress conditions that a search with these options reports.
std::vector<std::string> sought_conditions(const Runner& runner, const ExploreOptions& options);

}  // namespace confree::check::detail
