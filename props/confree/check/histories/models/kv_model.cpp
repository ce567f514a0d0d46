// The model `kv`: strings under keys, with get, put and append.
//
// Appends do not commute, so k concurrent ones give k! strings. But a string matters only if it is
// a prefix of one that some get returned. All others behave alike, and are one state here.
#include <confree/check/histories/formats/edn.hpp>

#include <algorithm>
#include <set>

#include "translation.hpp"

namespace confree::check::detail {
namespace {

/// What the gets of one key returned, sorted and distinct.
using Observed = std::vector<std::string>;

/// The string under one key. It is stored as its length, and the range [begin, end) of the key's
/// observed strings that start with it. Those are adjacent, since the observed strings are sorted.
///
/// Example: the gets returned "ab" and "ac". After `append "a"` the range holds both, and after a
/// further `append "b"` only "ab". After `append "x"` instead it is empty, and the state is the one
/// that stands for all strings that no get can match.
struct Text {
    enum class Kind : std::uint32_t { get, put, append };
    struct Op {
        Kind kind;
        std::uint32_t key;
        const Observed* observed;
        std::string text;
        bool operator==(const Op&) const = default;
    };
    /// For a get, an index into the observed strings.
    using Result = std::uint32_t;
    static constexpr Result unobserved = ~Result{0};

    static std::uint32_t key(const Op& op) { return op.key; }
    static Effect effect(const Op& op, const std::optional<Result>& /*result*/) {
        if (op.kind == Kind::get) return Effect::reads;
        return op.kind == Kind::put ? Effect::overwrites : Effect::any;
    }

    Result apply(const Op& op) {
        const auto& observed = *op.observed;
        if (op.kind == Kind::put) *this = {};
        const auto first = observed.begin() + begin;
        const auto last = length == 0 ? observed.end() : observed.begin() + end;
        if (op.kind == Kind::get)
            return first != last && first->size() == length ? begin : unobserved;
        if (op.text.empty()) return 0;

        const auto next = [&](std::string_view text) {
            return text.substr(length, op.text.size());
        };
        const auto from =
            std::partition_point(first, last, [&](auto& s) { return next(s) < op.text; });
        const auto to =
            std::partition_point(from, last, [&](auto& s) { return next(s) == op.text; });
        *this = from == to ? Text{0, 0, unobserved}
                           : Text{static_cast<std::uint32_t>(from - observed.begin()),
                                  static_cast<std::uint32_t>(to - observed.begin()),
                                  static_cast<std::uint32_t>(length + op.text.size())};
        return 0;
    }

    bool operator==(const Text&) const = default;

    std::uint32_t begin = 0;
    std::uint32_t end = 0;  ///< Unused for the empty string, which every string starts with.
    std::uint32_t length = 0;
};

Text::Op op_of(const RecordedCall& call, ValueNumbers& keys) {
    Text::Op op{static_cast<Text::Kind>(function_of(call, {":get", ":put", ":append"}))};
    op.key = keys.number(key_of(call), call.line);
    if (op.kind != Text::Kind::get) {
        op.text = string_of(argument_of(call), call.line);
        require_matching_value(call);
    } else if (call.end == EventType::ok && result_of(call) != "nil") {
        op.text = string_of(call.result, call.end_line);
    }
    return op;
}

// The last write before a get is either a put of the whole string that the get returned, or an
// append of a suffix of that string.
std::optional<CheckResult> refute_gets(const History<Text>& history, std::size_t keys,
                                       const ErasedHistory& erased) {
    struct Written {
        std::unordered_map<std::string_view, std::size_t> puts;
        std::unordered_map<std::string_view, std::size_t> appends;
        std::set<std::size_t> lengths;  // The lengths of the appended strings.
        std::size_t longest_put = 0;
    };
    std::vector<Written> of_key(keys);
    constexpr std::size_t unwritten = 0;
    std::size_t values = 1;
    const auto value_of = [&](const Text::Op& op) -> std::optional<std::size_t> {
        const bool appends = op.kind == Text::Kind::append;
        if (op.kind == Text::Kind::get || (appends && op.text.empty())) return std::nullopt;
        auto& written = of_key[op.key];
        const auto [known, is_new] =
            (appends ? written.appends : written.puts).try_emplace(op.text, values);
        if (is_new) ++values;
        if (is_new && appends) written.lengths.insert(op.text.size());
        if (!appends) written.longest_put = std::max(written.longest_put, op.text.size());
        return known->second;
    };
    LastWriteCondition writes(history.size());
    for (auto& written : of_key) writes.starts_as(written.puts[""] = values++);
    std::vector<std::optional<std::size_t>> written_by;
    written_by.reserve(history.size());
    for (const auto& call : history) written_by.push_back(value_of(call.op));
    for (const auto& call : history) {
        writes.add(call.op.key, written_by[&call - history.data()]);
        if (call.op.kind != Text::Kind::get || !call.result) continue;
        const std::string_view text = (*call.op.observed)[*call.result];
        const auto& [puts, appends, lengths, longest_put] = of_key[call.op.key];
        const auto put = text.size() <= longest_put ? puts.find(text) : puts.end();
        writes.reads(put == puts.end() ? unwritten : put->second);
        for (auto length = lengths.begin(); length != lengths.end() && *length <= text.size();
             ++length) {
            const auto append = appends.find(text.substr(text.size() - *length));
            if (append != appends.end()) writes.reads(append->second);
        }
    }
    return writes.refute(erased);
}

}  // namespace

CheckResult check_kv(Calls calls, const ModelSettings& settings) {
    ValueNumbers keys;
    std::vector<Observed> observed;
    std::vector<Text::Op> ops;
    ops.reserve(calls.size());
    for (const auto& call : calls) {
        const auto& op = ops.emplace_back(op_of(call, keys));
        observed.resize(keys.count());
        if (op.kind == Text::Kind::get && call.end == EventType::ok)
            observed[op.key].push_back(op.text);
    }
    for (auto& texts : observed) {
        std::sort(texts.begin(), texts.end());
        texts.erase(std::unique(texts.begin(), texts.end()), texts.end());
    }

    Translation<Text> translation(calls);
    for (std::size_t at = 0; at < calls.size(); ++at) {
        if (calls[at].end == EventType::fail) continue;
        auto op = std::move(ops[at]);
        const auto& texts = observed[op.key];
        op.observed = &texts;
        std::optional<Text::Result> result;
        if (calls[at].end == EventType::ok) result = 0;
        if (result && op.kind == Text::Kind::get) {
            result = std::lower_bound(texts.begin(), texts.end(), op.text) - texts.begin();
            op.text.clear();
        }
        translation.add(calls[at], op, result);
    }
    // `Translation::check` would first try `easy_order`, which applies the calls of all keys to one
    // state. A Text holds only one key's string, so that attempt is left out.
    const Text empty;
    const auto& history = translation.history();
    return translation.search_unless(
        refute_gets(history, keys.count(), TypedHistory<Text>(empty, history)), empty,
        settings.budget);
}

}  // namespace confree::check::detail
