#include "necessary.hpp"

#include <algorithm>
#include <stdexcept>

namespace confree::check::detail {
namespace {

template <class T>
T& grown_at(std::vector<T>& items, std::size_t index) {
    if (index >= items.size()) items.resize(index + 1);
    return items[index];
}

}  // namespace

std::vector<CallEvent> events_of(const ErasedHistory& erased) {
    std::vector<CallEvent> invocations;
    std::vector<CallEvent> returns;
    invocations.reserve(erased.calls());
    returns.reserve(erased.calls());
    for (std::uint32_t call = 0; call < erased.calls(); ++call) {
        const auto shape = erased.shape(call);
        invocations.push_back({shape.invoked, false, call});
        if (!shape.pending) returns.push_back({shape.returned, true, call});
    }
    const auto earlier = [](const CallEvent& a, const CallEvent& b) { return a.time < b.time; };
    for (auto* kind : {&invocations, &returns}) {
        if (!std::is_sorted(kind->begin(), kind->end(), earlier))
            std::stable_sort(kind->begin(), kind->end(), earlier);
    }
    std::vector<CallEvent> events(invocations.size() + returns.size());
    std::merge(invocations.begin(), invocations.end(), returns.begin(), returns.end(),
               events.begin(), earlier);
    return events;
}

CheckResult refutation(std::size_t call, std::string_view reason) {
    CheckResult found{{Verdict::violation, {}, call}};
    found.reason = reason;
    found.is_furthest = false;
    return found;
}

std::optional<CheckResult> CountCondition::refute(std::span<const CallEvent> events) const {
    struct Sums {
        long gains = 0;
        long losses = 0;
        void add(long change) { (change > 0 ? gains : losses) += change; }
    };
    std::vector<Sums> begun;
    std::vector<Sums> ended;
    std::vector<Sums> ended_before(calls.size());
    for (const auto& [time, returns, call] : events) {
        const auto& [key, change, sees] = calls[call];
        if (!returns) {
            grown_at(begun, key).add(change);
            ended_before[call] = grown_at(ended, key);
            continue;
        }
        ended[key].add(change);
        const auto highest = [&, key = key](Sums sure) {
            return initial + begun[key].gains + sure.losses;
        };
        const auto lowest = [&, key = key](Sums sure) {
            return initial + sure.gains + begun[key].losses;
        };
        if (highest(ended[key]) < least || (sees && highest(ended_before[call]) < *sees))
            return refutation(call, too_low);
        if (lowest(ended[key]) > most || (sees && lowest(ended_before[call]) > *sees))
            return refutation(call, too_high);
    }
    return std::nullopt;
}

void LastWriteCondition::add(std::size_t key, std::optional<std::size_t> written) {
    calls_.push_back({key, written, sources_.size()});
}

void LastWriteCondition::reads(std::size_t value) {
    sources_.push_back(value);
    ++calls_.back().sources_end;
}

std::optional<CheckResult> LastWriteCondition::refute(const ErasedHistory& erased) const {
    // `lasts_until`: per value, the latest return among its writes that have begun.
    // `overwritten_from`: per key, the latest invocation among its writes that have returned. A
    // write that returned before that time is surely overwritten. `overwritten_before`: per call,
    // its key's `overwritten_from` when the call began.
    std::vector<std::optional<std::uint64_t>> lasts_until;
    std::vector<std::uint64_t> overwritten_from;
    std::vector<std::uint64_t> overwritten_before(calls_.size());
    for (const auto value : initial_) grown_at(lasts_until, value) = 0;
    for (const auto& [time, returns, call] : events_of(erased)) {
        const auto& [key, written, sources_end] = calls_[call];
        auto& overwritten = grown_at(overwritten_from, key);
        if (!returns) {
            overwritten_before[call] = overwritten;
            if (!written) continue;
            auto& until = grown_at(lasts_until, *written);
            until = std::max(until.value_or(0), erased.shape(call).returned);
            continue;
        }
        if (written) overwritten = std::max(overwritten, erased.shape(call).invoked);
        auto at = call == 0 ? 0 : calls_[call - 1].sources_end;
        if (at == sources_end) continue;
        std::optional<std::uint64_t> until;
        for (; at < sources_end; ++at) until = std::max(until, grown_at(lasts_until, sources_[at]));
        if (!until) return refutation(call, never_written);
        if (*until < overwritten_before[call])
            return refutation(call, "What it saw had been overwritten before it began.");
    }
    return std::nullopt;
}

CheckResult with_prefix(CheckResult refuted, std::size_t calls, const CheckBudget& budget,
                        const std::function<CheckResult(const CheckBudget&)>& search) {
    CheckResult found = search({budget.seconds, std::min(budget.bytes, (32 << 20) + 1024 * calls),
                                std::min(budget.steps, 200'000 + 256 * calls)});
    if (found.verdict == Verdict::ok)
        throw std::logic_error("confree: the search and a necessary condition disagree");
    if (found.verdict != Verdict::violation) return refuted;
    if (found.stuck == refuted.stuck) found.reason = refuted.reason;
    return found;
}

}  // namespace confree::check::detail
