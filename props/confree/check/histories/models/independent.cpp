// Jepsen's independent keys: one file that holds the histories of many objects.
#include <fmt/format.h>
#include <confree/check/histories/formats/edn.hpp>
#include <confree/check/histories/search/budget_tracker.hpp>

#include <algorithm>

#include "translation.hpp"

namespace confree::check::detail {
namespace {

InputError no_pair(std::string_view form, std::size_t line) {
    return InputError("with --independent each :value is [key value], but this one is " +
                          (form.empty() ? "missing" : excerpt(form)),
                      line);
}

void take_key(RecordedCall& call) {
    const auto argument = pair_in(call.argument, call.line);
    if (!argument) throw no_pair(call.argument, call.line);
    std::tie(call.key, call.argument) = *argument;
    call.paired = true;
    // A call that did not succeed may have a cause in place of its value.
    const auto result = pair_in(call.result, call.end_line);
    if (!result) {
        if (call.end != EventType::ok || call.result.empty()) return;
        if (call.result != "nil") throw no_pair(call.result, call.end_line);
        call.result = {};
    } else if (result->first == call.key || canonical_form(result->first, call.end_line) ==
                                                canonical_form(call.key, call.line)) {
        call.result = result->second;
    } else if (call.end == EventType::ok) {
        throw InputError(fmt::format("the return has the key {}, but its call on line {} has {}",
                                     excerpt(result->first), call.line, excerpt(call.key)),
                         call.end_line);
    }
}

struct KeyHistory {
    std::vector<std::uint32_t> calls;
    CheckResult found{{}, Shortage::steps};

    [[nodiscard]] bool is_undecided() const { return found.verdict == Verdict::unknown; }
    [[nodiscard]] bool wants_turn() const {
        return is_undecided() && found.shortage == Shortage::steps;
    }
};

std::vector<KeyHistory> split(Calls calls) {
    std::vector<KeyHistory> keys;
    std::unordered_map<std::string, std::size_t> index_of_key;
    for (std::uint32_t index = 0; index < calls.size(); ++index) {
        const auto [known, is_new] = index_of_key.try_emplace(
            canonical_form(calls[index].key, calls[index].line), keys.size());
        (is_new ? keys.emplace_back() : keys[known->second]).calls.push_back(index);
    }
    return keys;
}

void take_turn(KeyHistory& key, CheckCalls check, Calls calls, const ModelSettings& settings) {
    std::vector<RecordedCall> own;
    own.reserve(key.calls.size());
    for (const auto index : key.calls) own.emplace_back(calls[index]).key = calls[key.calls[0]].key;
    key.found = check(own, settings);
    for (auto& call : key.found.order) call = key.calls[call];
    if (key.found.stuck) key.found.stuck = key.calls[*key.found.stuck];
}

CheckResult combined(std::vector<KeyHistory>& keys, Calls calls) {
    CheckResult* first = nullptr;
    for (auto& [own, found] : keys) {
        if (found.stuck &&
            (first == nullptr || calls[*found.stuck].ended < calls[first->stuck.value()].ended))
            first = &found;
    }
    if (first != nullptr) return std::move(*first);
    // If any key ran out of time, that is the budget to report: more time may yet show a violation.
    CheckResult all{{Verdict::ok}};
    for (auto& key : keys) {
        if (key.is_undecided()) {
            all.verdict = Verdict::unknown;
            if (all.shortage != Shortage::time) all.shortage = key.found.shortage;
        }
        if (all.notes.empty()) all.notes = std::move(key.found.notes);
    }
    if (all.verdict == Verdict::ok)
        all.order = interleave(
            keys, [&](std::size_t call) { return calls[call].invoked; }, never);
    return all;
}

}  // namespace

void take_keys_from_values(std::span<RecordedCall> calls) {
    for (auto& call : calls) {
        if (call.key.empty() || call.key == "nil") take_key(call);
    }
}

// Keys take turns, with a growing quota of steps, so that a hard key cannot hide an obvious
// violation on another.
CheckResult check_each_key(CheckCalls check, Calls calls, const ModelSettings& settings) {
    const BudgetTracker tracker(settings.budget, false);
    auto keys = split(calls);
    const auto wants_turn = [](const KeyHistory& key) { return key.wants_turn(); };
    const auto has_failed = [](const KeyHistory& key) { return key.found.stuck.has_value(); };
    for (std::size_t quota = std::size_t{1} << 20;; quota *= 8) {
        const auto waiting = std::count_if(keys.begin(), keys.end(), wants_turn);
        for (auto& key : keys) {
            if (!key.wants_turn()) continue;
            ModelSettings turn{tracker.left(), settings.initial};
            if (waiting > 1)
                turn.budget.steps = std::min(turn.budget.steps, quota + 1024 * key.calls.size());
            take_turn(key, check, calls, turn);
        }
        if (waiting <= 1 || quota >= settings.budget.steps ||
            std::any_of(keys.begin(), keys.end(), has_failed))
            return combined(keys, calls);
    }
}

}  // namespace confree::check::detail
