// The model `counter`: the example object's calls, and Jepsen's `:add`.
#include <confree/check/base/text_file.hpp>

#include <numeric>

#include "translation.hpp"

namespace confree::check::detail {
namespace {

struct Sum {
    struct Op {
        long change;
        bool tells;  ///< The call returns the value from before its change.
        bool operator==(const Op&) const = default;
    };
    using Result = std::optional<long>;

    static Effect effect(const Op& op, const std::optional<Result>& /*result*/) {
        return op.change == 0 ? Effect::reads : Effect::any;
    }

    // The addition wraps round. The history's own sums fit in a `long`, but the search may repeat
    // pending calls, and so go beyond them.
    Result apply(const Op& op) {
        const long before = value;
        value = static_cast<long>(static_cast<unsigned long>(value) + op.change);
        return op.tells ? Result(before) : std::nullopt;
    }

    bool operator==(const Sum&) const = default;

    long value;
    long direction = 0;  ///< 1 if no call subtracts, or else -1 if no call adds, or else 0.
};

// If the sum moves only one way, it never comes back to a value that it has passed.
bool can_no_longer_give(const Sum& sum, const Call<Sum>& call) {
    const Sum::Result seen = call.result.value_or(std::nullopt);
    return seen && (sum.direction > 0 ? sum.value > *seen : sum.direction < 0 && sum.value < *seen);
}

Sum::Op counter_op_of(const RecordedCall& call) {
    enum { inc, dec, read, next, add };
    const auto function = function_of(call, {":inc", ":dec", ":read", ":next", ":add"});
    if (function == add) return {integer_in(argument_of(call), call.line), false};
    if (function == read || function == next) return {function == next ? 1 : 0, true};
    // Reading `:inc 5` as one increment would be a guess.
    if (!call.argument.empty() && call.argument != "nil") {
        throw InputError(excerpt(call.function) + " takes no value, found " +
                             excerpt(call.argument) + "; :add takes one",
                         call.line);
    }
    return {function == inc ? 1 : -1, false};
}

std::optional<CheckResult> refute_sums(const History<Sum>& history, long initial,
                                       const ErasedHistory& erased) {
    CountCondition sum{.too_low = "The calls that had begun by then cannot add up to so much.",
                       .too_high = "The calls that had ended before it began add up to more.",
                       .initial = initial,
                       .least = std::numeric_limits<long>::min()};
    unsigned long unit = 0;
    const auto distance = [](long a, long b) {
        return static_cast<unsigned long>(std::max(a, b)) -
               static_cast<unsigned long>(std::min(a, b));
    };
    for (const auto& call : history) {
        if (call.result && call.result->has_value() != call.op.tells)
            return refutation(sum.calls.size(), "The call never gives such a result.");
        sum.calls.push_back({0, call.op.change, call.result.value_or(std::nullopt)});
        unit = std::gcd(unit, distance(call.op.change, 0));
    }
    if (auto refuted = sum.refute(events_of(erased))) return refuted;
    for (const auto& call : sum.calls) {
        if (call.sees && unit != 0 && distance(*call.sees, initial) % unit != 0)
            return refutation(&call - sum.calls.data(), "No sum of the amounts gives that value.");
    }
    return std::nullopt;
}

}  // namespace

CheckResult check_counter(Calls calls, const ModelSettings& settings) {
    require_one_object(calls);
    const long initial = settings.initial.empty() ? 0 : integer_in(settings.initial, 0);
    const long top = std::max(initial, 0L);
    const long bottom = std::min(initial, 0L);
    long highest = top;
    long lowest = bottom;
    const Translation<Sum> translation(
        calls,
        [&](const RecordedCall& call) {
            const auto op = counter_op_of(call);
            long& reach = op.change > 0 ? highest : lowest;
            if (call.end != EventType::fail && __builtin_add_overflow(reach, op.change, &reach))
                throw InputError("the amounts add up to more than 64 bits hold", call.line);
            return op;
        },
        [](const auto& call, const auto& op) { return integer_result_of(call, op.tells); });
    const Sum start{initial, lowest == bottom ? 1 : highest == top ? -1 : 0};
    return translation.check(start, settings.budget, [&](const ErasedHistory& erased) {
        return refute_sums(translation.history(), initial, erased);
    });
}

}  // namespace confree::check::detail
