// Puts steps into words, for the part of a run that a report shows.
#pragma once

#include <confree/check/simulator/memory/shared_memory.hpp>

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "scheduler.hpp"

namespace confree::check::detail {

/// A program's own words for its cells and steps.
class SourceNames {
public:
    virtual ~SourceNames() = default;
    virtual std::string name(const Cell& cell) = 0;
    virtual std::string value(const Cell& cell, std::uint64_t bits) = 0;
    /// ` (queue.hpp:41)`, or nothing.
    virtual std::string line_of(std::size_t step) = 0;
};

/// Fills `Execution::notes`. Words cost far more than steps, so a search runs without them, and a
/// failing case is run again for its report. Unless a function says otherwise, it speaks of the
/// last step of the execution, and may be called only if that step is `wanted`.
class Narrator {
public:
    void reset(Window window, Execution& execution);

    /// Whether any step of this run is narrated.
    [[nodiscard]] bool active() const { return window_.count != 0; }
    [[nodiscard]] bool wanted() const {
        return active() && execution_->steps.size() - 1 - window_.first < window_.count;
    }

    /// `load x3 → 5`, `store x3 ← 5`, or with `written`, `update x3 → 5, now 6`.
    void access(const Cell& cell, std::uint64_t value, const std::uint64_t* written,
                const AccessDetails& details);
    void flush(const Cell& cell);
    void fence(Order order);
    void add(std::string_view text);
    /// In place of all that has been said of the step.
    void replace(std::string_view text);

    // These hold until the run ends.

    void name_cell(std::uint32_t number, std::string_view name) { cell_names_[number] = name; }
    void name_plain(std::uint32_t number, std::string_view name) { plain_names_[number] = name; }
    void use_source_names(SourceNames& names) { source_names_ = &names; }
    /// What the atomic section of a process is called. Its accesses are told after these words.
    std::string& section_title(std::size_t process) { return section_titles_[process]; }

    // After the run.

    /// It works in a run that is not narrated too, but then variables have numbers for names.
    [[nodiscard]] Violation violation(const Race& race) const;
    /// Adds why the last accesses that passed a store, and the race, were not ruled out.
    void explain(const SharedMemory& memory, const std::optional<Race>& race);

private:
    struct Passing {
        std::size_t step;
        AccessDetails::Passed passed;
    };

    [[nodiscard]] std::string name(std::uint32_t number) const;
    [[nodiscard]] std::string name(const Cell& cell) const;
    std::string value(const Cell& cell, std::uint64_t bits);

    Window window_;
    Execution* execution_ = nullptr;
    SourceNames* source_names_ = nullptr;
    std::vector<Passing> passings_;
    std::map<std::uint32_t, std::string> cell_names_;
    std::map<std::uint32_t, std::string> plain_names_;
    std::map<std::uint64_t, std::size_t> aliases_;  // For addresses, which differ between runs.
    std::array<std::string, limits::processes> section_titles_;
};

}  // namespace confree::check::detail
