// A search strategy is a scheduler that serves one run after another.
#pragma once

#include <confree/check/simulator/runner.hpp>

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "explore.hpp"

namespace confree::check::detail {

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
    std::size_t length;   ///< The steps of the run in which the processes go one after another.
    bool patient = true;  ///< Contention may go on until a process has used up its bound.
};

/// Those of the runner's conditions that a search with these options reports.
std::vector<std::string> sought(const Runner& runner, const ExploreOptions& options);

std::unique_ptr<Search> random_search(const SearchSetup& setup);
std::unique_ptr<Search> pct_search(const SearchSetup& setup);
std::unique_ptr<Search> guided_search(const SearchSetup& setup);
std::unique_ptr<Search> exhaustive_search(const SearchSetup& setup);
/// What `exhaustive_search` is in the C++ model, unless it may not reduce.
std::unique_ptr<Search> graph_search(const SearchSetup& setup);

/// A step bound looks at who ran when, which no reduction keeps.
bool may_reduce(const Case& input, const ExploreOptions& options);
/// The most hand-offs that `graph_search` puts in one run.
std::size_t exhaustive_handoffs(const Target& target, const ExploreOptions& options);

}  // namespace confree::check::detail
