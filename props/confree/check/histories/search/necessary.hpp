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

/// The invocation or the return of a call.
struct CallEvent {
    std::uint64_t time;
    bool returns;
    std::uint32_t call;
};

/// The history's events in order of time. At equal times invocations go first, since such calls
/// overlap.
std::vector<CallEvent> events_of(const ErasedHistory& erased);

/// The condition for a number that calls change by known amounts, such as the value of a counter or
/// the number of holders of a mutex. Each key has a number of its own.
///
/// A change may have been made once its call has begun, and has surely been made once the call has
/// returned. So the number is at most `initial`, plus the gains that have begun, less the losses
/// that have returned; the lower bound is the mirror image. The history is refuted if these bounds
/// rule out the value that a call saw, or every value from `least` to `most`.
///
/// Example: a counter starts at 0, and a read returns 2 when only one `add 1` has begun. The upper
/// bound is 1, so the read is refuted with the reason `too_low`.
struct CountCondition {
    struct Entry {
        std::size_t key = 0;
        long change = 0;
        std::optional<long> sees;  ///< The number before the change, if the call's result shows it.
    };

    /// One per call of the history. A key's gains must sum within a `long`, and so must its losses.
    std::vector<Entry> calls;
    std::string_view too_low;   ///< The reason to report if the upper bound is too low.
    std::string_view too_high;  ///< The reason to report if the lower bound is too high.
    long initial = 0;
    long least = 0;
    long most = std::numeric_limits<long>::max();

    [[nodiscard]] std::optional<CheckResult> refute(std::span<const CallEvent> events) const;
};

/// The condition for values that are written and read: a call that reads needs a write of its value
/// that began before the read returned, and that was not surely overwritten before the read began.
/// A write is surely overwritten once another write to its key has begun after it returned, and has
/// returned in turn.
///
/// Example: `write 1`, `write 2` and `read → 1` run one after the other. The only write of 1 is
/// surely overwritten when the read begins, so the read is refuted.
///
/// Keys are numbered from 0, and so are values. Each value belongs to one key.
class LastWriteCondition {
public:
    explicit LastWriteCondition(std::size_t expected_calls = 0) {
        calls_.reserve(expected_calls);
        sources_.reserve(expected_calls);
    }

    void starts_as(std::size_t value) { initial_.push_back(value); }
    /// Describes the next call of the history.
    void add(std::size_t key, std::optional<std::size_t> written);
    /// Notes a value that the call last added has read. If this is called several times for one
    /// call, a write of any of those values explains it.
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

/// A violation by `call`, without a prefix.
CheckResult refutation(std::size_t call, std::string_view reason);

/// `refuted` is a violation whose longest prefix is not known. Runs `search` on a small part of the
/// budget to find that prefix, and returns `refuted` if the search gives up. `calls` is the size of
/// the history.
CheckResult with_prefix(CheckResult refuted, std::size_t calls, const CheckBudget& budget,
                        const std::function<CheckResult(const CheckBudget&)>& search);

}  // namespace confree::check::detail
