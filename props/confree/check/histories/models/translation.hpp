// A model turns recorded calls into the history of an object, and checks it.
#pragma once

#include <confree/check/histories/formats/recording.hpp>
#include <confree/check/histories/search/linearizability.hpp>
#include <confree/check/histories/search/necessary.hpp>

#include <initializer_list>
#include <span>
#include <string_view>

namespace confree::check::detail {

using Calls = std::span<const RecordedCall>;

/// The file fits the model, but can be read in two ways with different verdicts.
class Ambiguity : public InputError {
public:
    using InputError::InputError;
};

struct ModelSettings {
    CheckBudget budget;
    std::string_view initial;  ///< The starting value in EDN, or empty for the model's default.
};

/// Checks recorded calls under one model. The result's indices refer to those calls. Throws
/// InputError if they do not fit the model.
using CheckCalls = CheckResult (*)(Calls, const ModelSettings&);

CheckResult check_register(Calls calls, const ModelSettings& settings);
CheckResult check_etcd(Calls calls, const ModelSettings& settings);
CheckResult check_kv(Calls calls, const ModelSettings& settings);
CheckResult check_counter(Calls calls, const ModelSettings& settings);
CheckResult check_cell(Calls calls, const ModelSettings& settings);
CheckResult check_map(Calls calls, const ModelSettings& settings);
CheckResult check_set(Calls calls, const ModelSettings& settings);
CheckResult check_queue(Calls calls, const ModelSettings& settings);
CheckResult check_stack(Calls calls, const ModelSettings& settings);
CheckResult check_mutex(Calls calls, const ModelSettings& settings);
/// Jepsen's set, which only grows and is read whole.
CheckResult check_growing_set(Calls calls, const ModelSettings& settings);

/// Moves the first half of each `[key value]` into the key of its call. A call that has a `:key`
/// keeps it.
void take_keys_from_values(std::span<RecordedCall> calls);

/// Checks the calls of each key alone.
CheckResult check_each_key(CheckCalls check, Calls calls, const ModelSettings& settings);

/// The index of the call's operation in `names`. Throws InputError if it is not there.
std::size_t function_of(const RecordedCall& call, std::initializer_list<std::string_view> names);

// Each of these three throws InputError if the call lacks that field.
std::string_view key_of(const RecordedCall& call);
std::string_view argument_of(const RecordedCall& call);
std::string_view result_of(const RecordedCall& call);

long integer_in(std::string_view form, std::size_t line);
/// The integer that the call returned, or empty for nil. If the operation has no result
/// (`has_result` is false), the return may repeat the argument, which also gives empty.
std::optional<long> integer_result_of(const RecordedCall& call, bool has_result);

/// Numbers scalars from 0, for a model that only ever compares them.
class ValueNumbers {
public:
    std::uint32_t number(std::string_view form, std::size_t line);
    [[nodiscard]] std::uint32_t count() const {
        return static_cast<std::uint32_t>(integers_.size() + others_.size());
    }

private:
    std::unordered_map<long, std::uint32_t> integers_;
    std::unordered_map<std::string, std::uint32_t> others_;
};

/// For an operation without a result: its return may repeat the argument or have nil. Throws
/// InputError if it has another value.
void require_matching_value(const RecordedCall& call);

/// Refuses calls on several keys, which a model of one object would mix up.
void require_one_object(Calls calls);

inline std::optional<CheckResult> no_conditions(const ErasedHistory& /*erased*/) { return {}; }

/// Recorded calls as a History of `Object`, so that the typed checker can run on them.
///
/// Calls that surely did not happen are left out, so the indices of the two differ. `check` and
/// `search_unless` return indices of the recorded calls. For example, if the first of three
/// recorded calls ends in `:fail`, the history has two calls, and a violation by its call 1 is
/// reported as one by recorded call 2.
template <Specification Object>
class Translation {
public:
    explicit Translation(Calls calls) : calls_(calls) {
        history_.reserve(calls.size());
        origins_.reserve(calls.size());
    }

    /// Translates all calls, for a model in which a call that failed did not happen. `op_of(call)`
    /// gives the operation, and `read(call, op)` the result of a call that succeeded.
    template <class OpOf, class ResultOf>
    Translation(Calls calls, const OpOf& op_of, const ResultOf& read) : Translation(calls) {
        for (const auto& call : calls) {
            const typename Object::Op op = op_of(call);
            if (call.end == EventType::fail) continue;
            std::optional<typename Object::Result> returned;
            if (call.end == EventType::ok) returned.emplace(read(call, op));
            add(call, op, returned);
        }
    }

    void add(const RecordedCall& call, const typename Object::Op& op,
             const std::optional<typename Object::Result>& result) {
        history_.push_back({0, op, result, call.invoked, result ? call.ended : never});
        origins_.push_back(static_cast<std::uint32_t>(&call - calls_.data()));
    }

    [[nodiscard]] History<Object>& history() { return history_; }
    [[nodiscard]] const History<Object>& history() const { return history_; }

    [[nodiscard]] CheckResult in_recorded_calls(CheckResult found) const {
        for (auto& call : found.order) call = origins_[call];
        if (found.stuck) found.stuck = origins_[*found.stuck];
        return found;
    }

    /// Tries `easy_order`, then the model's necessary conditions, and then the full search.
    /// `refute(erased)` checks those conditions, and returns a violation or nothing.
    template <class Refute>
    [[nodiscard]] CheckResult check(const Object& initial, const CheckBudget& budget,
                                    const Refute& refute) const {
        TypedHistory<Object> erased(initial, history_);
        if (auto order = easy_order(erased))
            return in_recorded_calls({{Verdict::ok, std::move(*order)}});
        return search_unless(refute(erased), initial, budget);
    }

    /// Runs the full search. If `refuted` already holds a violation, it searches only briefly, for
    /// the longest prefix.
    [[nodiscard]] CheckResult search_unless(std::optional<CheckResult> refuted,
                                            const Object& initial,
                                            const CheckBudget& budget) const {
        TypedHistory<Object> erased(initial, history_);
        const auto run = [&](const CheckBudget& given) {
            return search(erased, initial, history_, given);
        };
        return in_recorded_calls(
            refuted ? with_prefix(std::move(*refuted), history_.size(), budget, run) : run(budget));
    }

private:
    Calls calls_;
    History<Object> history_;
    std::vector<std::uint32_t> origins_;
};

}  // namespace confree::check::detail
