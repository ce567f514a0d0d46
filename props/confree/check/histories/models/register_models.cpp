// The models `register` and `etcd`: one value with read, write and compare-and-set.
#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>
#include <confree/check/histories/formats/edn.hpp>
#include <confree/check/histories/search/budget_tracker.hpp>

#include <algorithm>

#include "failures.hpp"
#include "translation.hpp"

namespace confree::check::detail {
namespace {

// Values are numbered, since they are only ever compared.
struct Register {
    enum class Kind : std::uint32_t { read, write, cas, read_anything };
    struct Op {
        Kind kind;
        std::uint32_t expected = 0;
        std::uint32_t written = 0;
        bool operator==(const Op&) const = default;
    };
    /// The value for a read, and otherwise whether the call succeeded.
    using Result = std::uint32_t;

    static Effect effect(const Op& op, const std::optional<Result>& result) {
        if (op.kind == Kind::write) return Effect::overwrites;
        const bool swaps = op.kind == Kind::cas && op.expected != op.written && result != 0U;
        return swaps ? Effect::any : Effect::reads;
    }

    Result apply(const Op& op) {
        if (op.kind == Kind::read) return value;
        if (op.kind == Kind::cas && value != op.expected) return 0;
        if (op.kind != Kind::read_anything) value = op.written;
        return 1;
    }

    bool operator==(const Register&) const = default;

    std::uint32_t value;
};

using Kind = Register::Kind;

Register::Op register_op_of(const RecordedCall& call, ValueNumbers& values) {
    Register::Op op{static_cast<Kind>(function_of(call, {":read", ":write", ":cas"}))};
    if (op.kind == Kind::read) return op;
    auto written = argument_of(call);
    if (op.kind == Kind::cas) {
        const auto pair = pair_in(written, call.line);
        if (!pair)
            throw InputError(":cas takes [expected new], found " + excerpt(written), call.line);
        op.expected = values.number(pair->first, call.line);
        written = pair->second;
    }
    op.written = values.number(written, call.line);
    require_matching_value(call);
    return op;
}

// Values that nothing reads or expects all behave alike. Making them one lets the search treat the
// pending calls that write them as interchangeable.
void merge_unobserved_values(History<Register>& history, std::uint32_t values) {
    std::vector<bool> observed(values);
    for (const auto& call : history) {
        if (call.op.kind == Kind::cas) observed[call.op.expected] = true;
        if (call.op.kind == Kind::read && call.result) observed[*call.result] = true;
    }
    for (auto& call : history) {
        const bool writes = call.op.kind == Kind::write || call.op.kind == Kind::cas;
        if (writes && !observed[call.op.written]) call.op.written = values;
    }
}

std::optional<CheckResult> refute_reads(const History<Register>& history, Register initial,
                                        const ErasedHistory& erased) {
    LastWriteCondition writes(history.size());
    writes.starts_as(initial.value);
    for (const auto& [process, op, result, invoked, returned] : history) {
        const bool swaps = op.kind == Kind::cas && result != 0U;
        writes.add(0, op.kind == Kind::write || swaps ? std::optional(op.written) : std::nullopt);
        if (result && op.kind == Kind::read) writes.reads(*result);
        if (result && swaps) writes.reads(op.expected);
    }
    return writes.refute(erased);
}

/// The ways in which `register` and `etcd` read the same file differently.
struct Dialect {
    std::string_view initial;
    bool etcd = false;
    bool nil_is_wildcard = false;
    /// Whether a `:cas` that failed for an unknown cause is taken to have run and seen another
    /// value. If not, it is taken never to have run.
    bool unclear_cas_compared = false;
};

// A file does not say how its register starts, and a wrong default shows as a violation before any
// write has returned. In that case this adds a note that suggests `--initial`.
void suggest_initial(Calls calls, CheckResult& found) {
    const auto& stuck = calls[found.stuck.value()];
    const auto is_earlier_write = [&](const RecordedCall& call) {
        return call.function != ":read" && call.end == EventType::ok && call.ended < stuck.invoked;
    };
    if (stuck.end != EventType::ok || std::any_of(calls.begin(), calls.end(), is_earlier_write))
        return;
    const auto pair = stuck.function == ":cas" ? pair_in(stuck.argument, stuck.line) : std::nullopt;
    found.notes.push_back(fmt::format("If the register starts with that value, pass --initial {}.",
                                      shell_word(pair ? pair->first : stuck.result)));
}

CheckResult check_dialect(Calls calls, const CheckBudget& budget, const Dialect& dialect) {
    require_one_object(calls);
    ValueNumbers values;
    const Register initial{values.number(dialect.initial, 0)};
    Translation<Register> translation(calls);
    for (const auto& call : calls) {
        const auto op = register_op_of(call, values);
        if (call.is_pending() || (dialect.etcd && has_timed_out(call))) {
            translation.add(call, op, std::nullopt);
        } else if (call.end == EventType::fail) {
            if (!dialect.etcd || op.kind != Kind::cas) continue;
            const auto failure = failure_of(call);
            if (failure == Failure::compared ||
                (failure == Failure::unclear && dialect.unclear_cas_compared))
                translation.add(call, op, 0);
        } else if (op.kind != Kind::read) {
            translation.add(call, op, 1);
        } else if (dialect.nil_is_wildcard && result_of(call) == "nil") {
            translation.add(call, {Kind::read_anything}, 1);
        } else {
            translation.add(call, op, values.number(result_of(call), call.end_line));
        }
    }
    merge_unobserved_values(translation.history(), values.count());
    return translation.check(initial, budget, [&](const ErasedHistory& erased) {
        return refute_reads(translation.history(), initial, erased);
    });
}

CheckResult check_with_advice(Calls calls, const ModelSettings& settings, Dialect& dialect) {
    if (!settings.initial.empty()) dialect.initial = settings.initial;
    CheckResult found = check_dialect(calls, settings.budget, dialect);
    if (settings.initial.empty() && found.reason == LastWriteCondition::never_written)
        suggest_initial(calls, found);
    return found;
}

bool reads_nil(const RecordedCall& call) {
    return call.end == EventType::ok && call.result == "nil" && call.function == ":read";
}

// For a history that passes: a note that it relies on a read of nil matching any value. Empty if it
// has no such read, or also passes with nil as an ordinary value.
std::optional<std::string> wildcard_note(Calls calls, const CheckBudget& budget, Dialect dialect) {
    const auto first = std::find_if(calls.begin(), calls.end(), reads_nil);
    if (first == calls.end()) return std::nullopt;
    const auto may_write_nil = [](const RecordedCall& call) {
        return call.function != ":read" && call.argument.find("nil") != std::string_view::npos;
    };
    std::size_t line = first->end_line;
    if (dialect.initial == "nil" || std::any_of(calls.begin(), calls.end(), may_write_nil)) {
        dialect.nil_is_wildcard = false;
        const CheckResult strict = check_dialect(calls, budget, dialect);
        if (strict.verdict == Verdict::ok) return std::nullopt;
        if (!strict.stuck)
            return "It may pass only because a read of nil is a wildcard, which matches any value.";
        line = calls[*strict.stuck].end_line;
    }
    return fmt::format(
        "It passes only because a read of nil is a wildcard, which matches any value; see line {}. "
        "In --model etcd, nil is a value.",
        line);
}

}  // namespace

CheckResult check_register(Calls calls, const ModelSettings& settings) {
    const BudgetTracker tracker(settings.budget, false);
    Dialect dialect{.initial = "0", .nil_is_wildcard = true};
    CheckResult found = check_with_advice(calls, settings, dialect);
    if (found.verdict != Verdict::ok) return found;
    if (auto note = wildcard_note(calls, tracker.left(), dialect))
        found.notes.push_back(std::move(*note));
    return found;
}

// A `:cas` that failed for an unknown cause may or may not have run. The history is checked both
// ways, and refused if the verdicts differ.
CheckResult check_etcd(Calls calls, const ModelSettings& settings) {
    const BudgetTracker tracker(settings.budget, false);
    Dialect dialect{.initial = "nil", .etcd = true};
    CheckResult lenient = check_with_advice(calls, settings, dialect);
    const auto is_unclear = [](const RecordedCall& call) {
        return call.end == EventType::fail && call.function == ":cas" && !has_timed_out(call) &&
               failure_of(call) == Failure::unclear;
    };
    const auto first = std::find_if(calls.begin(), calls.end(), is_unclear);
    if (lenient.verdict != Verdict::ok || first == calls.end()) return lenient;
    dialect.unclear_cas_compared = true;
    CheckResult strict = check_dialect(calls, tracker.left(), dialect);
    if (!strict.stuck) return strict;
    const auto& culprit = is_unclear(calls[*strict.stuck]) ? calls[*strict.stuck] : *first;
    throw Ambiguity(
        fmt::format(
            "the verdict depends on whether a :cas that failed with {} ever ran; give the "
            "cause as :precondition-failed if it saw another value, or as :abort if it never ran",
            excerpt(cause_of(culprit))),
        culprit.end_line);
}

}  // namespace confree::check::detail
