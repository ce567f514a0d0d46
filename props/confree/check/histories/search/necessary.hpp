// Conditions that every linearizable history meets, each checked in one pass over its events. They
// prove a violation among any number of concurrent calls, and never prove that there is none.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "erased_history.hpp"

namespace confree::check::detail {

struct CallEvent {
    std::uint64_t time;
    bool returns;
    std::uint32_t call;
};

/// In order of time. At equal times invocations go first, since such calls overlap.
std::vector<CallEvent> events_of(const ErasedHistory& erased);

/// A number for each key, which calls change by known amounts.
struct CountCondition {
    struct Entry {
        std::size_t key = 0;
        long change = 0;
        std::optional<long> sees;  ///< What the number was, if the call tells.
    };

    std::vector<Entry> calls;   ///< The gains of a key fit in a `long`, and so do its losses.
    std::string_view too_low;   ///< The reasons, for a number that must be less than it may be,
    std::string_view too_high;  ///< or more.
    long initial = 0;
    long least = 0;
    long most = std::numeric_limits<long>::max();

    [[nodiscard]] std::optional<CheckResult> refute(std::span<const CallEvent> events) const;
};

/// A call that reads needs a write to read from, and that write must not be surely overwritten.
/// Keys are numbered from 0, and so are values, of which each belongs to one key.
class LastWriteCondition {
public:
    explicit LastWriteCondition(std::size_t expected_calls = 0) {
        calls_.reserve(expected_calls);
        sources_.reserve(expected_calls);
    }

    void starts_as(std::size_t value) { initial_.push_back(value); }
    /// Describes the next call of the history.
    void add(std::size_t key, std::optional<std::size_t> written);
    /// The call last added has read this value, or another that is given for it.
    void reads(std::size_t value);

    [[nodiscard]] std::optional<CheckResult> refute(const ErasedHistory& erased) const;

    static constexpr std::string_view never_written =
        "No call that had begun by then writes what it saw.";

private:
    struct Entry {
        std::size_t key;
        std::optional<std::size_t> written;
        std::size_t sources_end;
    };

    std::vector<Entry> calls_;
    std::vector<std::size_t> sources_;
    std::vector<std::size_t> initial_;
};

CheckResult refutation(std::size_t call, std::string_view reason);

/// The verdict is known, so `search` gets a little of the budget to find the longest prefix.
CheckResult with_prefix(CheckResult refuted, std::size_t calls, const CheckBudget& budget,
                        const std::function<CheckResult(const CheckBudget&)>& search);

}  // namespace confree::check::detail
