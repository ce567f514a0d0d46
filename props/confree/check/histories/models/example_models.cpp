// The models of the example cell, map and set, with `long` keys and values. They read what
// history_writer.cpp writes for those objects.
#include <confree/check/base/text_file.hpp>

#include <algorithm>

#include "history_writer.hpp"
#include "translation.hpp"

namespace confree::check::detail {
namespace {

using Cell = examples::Cell<long>;
using Map = examples::Map<long, long>;
using Set = examples::Set<long>;

long argument(const RecordedCall& call) { return integer_in(argument_of(call), call.line); }
long key(const RecordedCall& call) { return integer_in(key_of(call), call.line); }

/// Numbers the keys, and the values of each key, for LastWriteCondition.
class KeyedWrites {
public:
    explicit KeyedWrites(std::optional<long> initial) : initial_(initial) {}

    void add(long key, bool writes, std::optional<long> value, bool is_answered) {
        const auto [known, is_new] = keys_.try_emplace(key, keys_.size());
        if (is_new) writes_.starts_as(number_({key, initial_}));
        const auto number = number_({key, value});
        writes_.add(known->second, writes ? std::optional(number) : std::nullopt);
        if (!writes && is_answered) writes_.reads(number);
    }
    [[nodiscard]] const LastWriteCondition& writes() const { return writes_; }

private:
    std::optional<long> initial_;
    std::unordered_map<long, std::size_t> keys_;
    decltype(numbering<std::pair<long, std::optional<long>>>()) number_ =
        numbering<std::pair<long, std::optional<long>>>();
    LastWriteCondition writes_;
};

bool boolean_result_of(const RecordedCall& call) {
    if (result_of(call) == "true" || call.result == "false") return call.result == "true";
    throw InputError("expected true or false, found " + excerpt(call.result), call.end_line);
}

CountCondition count_condition_of(const History<Set>& history) {
    CountCondition present{.too_low = "The element cannot have been in the set then.",
                           .too_high = "The element must have been in the set then.",
                           .most = 1};
    auto number = numbering<long>();
    for (const auto& [process, op, result, invoked, returned] : history) {
        auto& entry = present.calls.emplace_back(CountCondition::Entry{number(op.element)});
        const bool adds = op.kind == Set::Kind::add;
        if (op.kind != Set::Kind::contains && result.value_or(true)) entry.change = adds ? 1 : -1;
        if (result) entry.sees = *result != adds ? 1 : 0;
    }
    return present;
}

}  // namespace

CheckResult check_cell(Calls calls, const ModelSettings& settings) {
    require_one_object(calls);
    const long initial = settings.initial.empty() ? 0 : integer_in(settings.initial, 0);
    const Translation<Cell> translation(
        calls,
        [](const auto& call) {
            return function_of(call, {":read", ":write"}) == 0 ? Cell::read()
                                                               : Cell::write(argument(call));
        },
        [](const auto& call, const auto& op) { return integer_result_of(call, !op.written); });
    return translation.check({initial}, settings.budget, [&](const ErasedHistory& erased) {
        KeyedWrites cell(initial);
        for (const auto& [process, op, result, invoked, returned] : translation.history())
            cell.add(0, op.written.has_value(),
                     op.written ? op.written : result.value_or(std::nullopt), result.has_value());
        return cell.writes().refute(erased);
    });
}

CheckResult check_map(Calls calls, const ModelSettings& settings) {
    const Translation<Map> translation(
        calls,
        [](const auto& call) {
            const auto kind = static_cast<Map::Kind>(function_of(call, {":get", ":put", ":erase"}));
            return Map::Op{kind, key(call), kind == Map::Kind::put ? argument(call) : 0};
        },
        [](const auto& call, const auto& op) {
            return integer_result_of(call, op.kind == Map::Kind::get);
        });
    return translation.check({}, settings.budget, [&](const ErasedHistory& erased) {
        KeyedWrites map(std::nullopt);
        for (const auto& [process, op, result, invoked, returned] : translation.history()) {
            const bool writes = op.kind != Map::Kind::get;
            std::optional<long> value = writes ? std::nullopt : result.value_or(std::nullopt);
            if (op.kind == Map::Kind::put) value = op.value;
            map.add(op.key, writes, value, result.has_value());
        }
        return map.writes().refute(erased);
    });
}

CheckResult check_set(Calls calls, const ModelSettings& settings) {
    const auto is_jepsens = [](const RecordedCall& call) {
        const bool has_key = !call.key.empty() && call.key != "nil" && !call.paired;
        return call.function == ":read" || (call.function == ":add" && !has_key);
    };
    if (std::any_of(calls.begin(), calls.end(), is_jepsens))
        return check_growing_set(calls, settings);
    const Translation<Set> translation(
        calls,
        [](const auto& call) {
            const auto kind = function_of(call, {":contains", ":add", ":remove"});
            return Set::Op{static_cast<Set::Kind>(kind), key(call)};
        },
        [](const auto& call, const auto& /*op*/) { return boolean_result_of(call); });
    return translation.check({}, settings.budget, [&](const ErasedHistory& erased) {
        return count_condition_of(translation.history()).refute(events_of(erased));
    });
}

}  // namespace confree::check::detail
