// Puts steps into words, for the part of a run that a report shows.
#pragma once

#include <confree/check/simulator/memory/graph.hpp>
#include <confree/check/simulator/memory/races.hpp>

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "accesses.hpp"
#include "runner.hpp"

namespace confree::check::detail {

/// A program's own words for its cells.
class Glossary {
public:
    virtual ~Glossary() = default;
    virtual std::string name(const Cell& cell) = 0;
    virtual std::string value(const Cell& cell, std::uint64_t bits) = 0;
    /// ` (queue.hpp:41)`, or nothing.
    virtual std::string line_of(std::size_t step) = 0;
};

/// Each function speaks of the last step of the execution.
class Narrator {
public:
    void reset(Window window, const Case& input, Execution& execution);

    [[nodiscard]] bool wanted() const {
        return window_.count != 0 && execution_->steps.size() - 1 - window_.first < window_.count;
    }
    [[nodiscard]] bool active() const { return window_.count != 0; }

    /// `load x3 → 5`, or `store x3 ← 5`.
    void access(std::string_view verb, const Cell& cell, std::uint64_t bits);
    /// In the C++ model. It also says what a weak choice has passed.
    void event(const Graph& graph, EventId id, const Cell& cell);
    void fence(Order order);
    void add(std::string_view text);
    /// In place of all that has been said of the step.
    void say(std::string_view text);
    [[nodiscard]] std::string value(const Cell& cell, std::uint64_t bits);

    /// After the run: why its last weak choices, and its race, were not ruled out.
    void explain(const Graph& graph, const std::optional<Race>& race);

    /// `scan A3`, for the third round.
    [[nodiscard]] std::string title(Shared shared, Action action, std::uint64_t round) const;

    /// At memory steps, the operation that a process's accesses are part of.
    std::array<std::string, limits::processes> within;
    Glossary* glossary = nullptr;  ///< Until the next reset.

private:
    struct Stale {
        std::size_t step;
        EventId access;
        EventId passed;
    };

    [[nodiscard]] std::string name(const Cell& cell) const;

    Window window_;
    std::vector<Stale> stale_;
    const Case* case_ = nullptr;
    Execution* execution_ = nullptr;
    std::unordered_map<std::uint64_t, std::size_t> aliases_;  // Addresses differ between runs.
};

}  // namespace confree::check::detail
