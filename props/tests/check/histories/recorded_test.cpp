// Each recorded model against brute force, on histories that are written out in every format.
#include <gtest/gtest.h>
#include <confree/check/history_file.hpp>

#include <array>
#include <deque>
#include <map>
#include <set>

#include "brute_force.hpp"
#include "workloads.hpp"

namespace confree::tests {
namespace {

using check::Verdict;

struct Spelled {
    std::string model;
    check::ModelOptions options;
};

void PrintTo(const Spelled& spelled, std::ostream* out) {
    *out << spelled.model
         << (spelled.options.initial.empty() ? "" : "From" + spelled.options.initial)
         << (spelled.options.independent ? "Independent" : "");
}

// Every model in one, from the manual. Values are their EDN text, but strings lack their quotes.
struct Plain {
    struct Op {
        std::string function;
        std::string key;
        std::string first;
        std::string second;
    };
    using Result = std::string;

    Result apply(const Op& op) {
        const auto& [f, key, expected, given] = op;
        const std::string& model = spelled.model;
        const std::string own = model == "etcd"                     ? "nil"
                                : model == "kv" || model == "mutex" ? ""
                                                                    : "0";
        auto& value =
            values.try_emplace(key, spelled.options.initial.empty() ? own : spelled.options.initial)
                .first->second;
        auto& held = items[key];
        if (model == "set" && f == "read") {
            std::string all;
            for (const auto& item : std::set(held.begin(), held.end()))
                all += (all.empty() ? "" : ",") + item;
            return "[" + all + "]";
        }
        if (f == "read" || f == "get") return value;
        if (f == "push") held.push_front(given);
        if (f == "dequeue" || f == "pop") {
            auto front = held.empty() ? "nil" : held.front();
            if (!held.empty()) held.pop_front();
            return front;
        }
        if (f == "cas" && value != expected) return "failed";
        if (model == "mutex" && value.empty() != (f == "acquire")) return "failed";
        if (f == "enqueue" || model == "set") held.push_back(given);
        if (model == "mutex") value = f == "acquire" ? "held" : "";
        if (model == "counter") value = std::to_string(std::stol(value) + std::stol(given));
        if (f == "write" || f == "cas" || f == "put") value = given;
        if (f == "append") value += given;
        return "done";
    }

    Spelled spelled;
    std::map<std::string, std::string> values;
    std::map<std::string, std::deque<std::string>> items;
};

Plain::Op operation(const Plain& object, std::uint64_t n, long values) {
    const std::string& model = object.spelled.model;
    const bool keyed = model == "kv" || object.spelled.options.independent;
    const std::string key = !keyed ? "" : n / 30 % 4 == 0 ? "1" : "0";
    const long value = value_from(n, values);
    if (model == "kv") {
        const std::array functions{"get", "get", "put", "append", "append"};
        const std::array texts{"a", "b", "ab", "", "aa"};
        return {functions.at(n % 5), key, "", texts.at(value)};
    }
    if (model == "mutex") return {n % 2 == 0 ? "acquire" : "release", key, "", "nil"};
    if (model == "queue")
        return {n % 2 == 0 ? "enqueue" : "dequeue", key, "", std::to_string(value)};
    if (model == "stack") return {n % 2 == 0 ? "push" : "pop", key, "", std::to_string(value)};
    if (model == "counter" || model == "set")
        return {n % 2 == 0 ? "add" : "read", key, "", std::to_string(value == 3 ? -2 : value)};
    const std::array functions{"read", "write", "cas"};
    const std::array expected{"0", "1", "nil"};
    return {functions.at(n % 3), key, expected.at(n / 3 % 3), std::to_string(value)};
}

bool is_read(const Plain::Op& op) {
    return op.function == "read" || op.function == "get" || op.function == "dequeue" ||
           op.function == "pop";
}

bool can_be_recorded(const check::Call<Plain>& call) {
    if (!call.result) return true;
    if (*call.result == "failed") return call.op.function == "cas" || call.op.second == "nil";
    return (*call.result == "done") != is_read(call.op);
}

/// What the manual says: most failed calls did not happen, and a wildcard says nothing.
bool counts(const std::string& model, const check::Call<Plain>& call) {
    if (call.result == "failed") return model == "etcd";
    return model != "register" || call.result != "nil";
}

enum class Format { edn, json, log, numbered_log, quoted_log, any };

std::string line_of(Format format, std::size_t process, const std::string& type,
                    const Plain::Op& op, std::string value, const Spelled& spelled) {
    if (format == Format::any) format = static_cast<Format>(pick(0, 4));
    const bool is_digit = value.size() == 1 && spelled.model != "kv";
    if (is_digit && format != Format::json && type == "invoke") value = "0x" + value;
    if (spelled.model == "kv") value = '"' + value + '"';
    if (spelled.options.independent) value = "[" + op.key + "," + value + "]";
    const bool has_key = !op.key.empty() && !spelled.options.independent;
    const auto name =
        process % 2 == 0 ? std::to_string(process) : "\"c " + std::to_string(process) + '"';
    if (format == Format::json) {
        for (auto at = value.find("nil"); at != value.npos; at = value.find("nil"))
            value.replace(at, 3, "null");
        return R"({"process":)" + name + R"(,"type":")" + type + R"(","f":")" + op.function +
               (has_key ? R"(","key":)" + op.key : "\"") + R"(,"value":)" + value + "}\n";
    }
    if (format == Format::edn || has_key) {
        return "{:process " + name + " :type :" + type + " :f :" + op.function +
               (has_key ? " :key " + op.key : "") + " :value " + value + "}\n";
    }
    const std::array prefixes{"INFO [10:00] jepsen.util - ", "  17\t", "> > "};
    return prefixes.at(static_cast<int>(format) - 2) + name + "\t:" + type + " :" + op.function +
           " " + value + "\n";
}

/// Gives each call the numbers of its lines as its times.
std::string text_of(check::History<Plain>& history, const Spelled& spelled) {
    std::multimap<std::uint64_t, std::size_t> events;
    for (std::size_t index = 0; index < history.size(); ++index) {
        events.emplace(2 * history[index].invoked, index);
        if (history[index].result) events.emplace(2 * history[index].returned + 1, index);
    }
    const auto format = static_cast<Format>(pick(0, 5));
    std::string text;
    std::uint64_t line = 0;
    for (const auto& [time, index] : events) {
        auto& [process, op, result, invoked, returned] = history[index];
        const bool returns = time % 2 != 0;
        (returns ? returned : invoked) = ++line;
        const auto argument =
            op.function == "cas" ? "[" + op.first + "," + op.second + "]" : op.second;
        text += line_of(format, index,
                        !returns             ? "invoke"
                        : result == "failed" ? "fail"
                                             : "ok",
                        op, returns && is_read(op) ? result.value_or("") : argument, spelled);
    }
    return text;
}

/// Calls that begin after all others have ended change no verdict. With these, a history is too
/// long for the short search, which would keep the necessary conditions from seeing it if it is
/// right.
void lengthen(check::History<Plain>& history, const Plain& object) {
    for (std::uint64_t n = 0; n < 25; ++n)
        history.push_back({0, operation(object, n, 2), std::nullopt, 1000});
}

class Recorded : public testing::TestWithParam<Spelled> {};
INSTANTIATE_TEST_SUITE_P(Models, Recorded,
                         testing::Values(Spelled{"register"}, Spelled{"register", {"nil"}},
                                         Spelled{"etcd"}, Spelled{"etcd", {"1", true}},
                                         Spelled{"kv"}, Spelled{"kv", {"", true}},
                                         Spelled{"counter"}, Spelled{"counter", {"7", true}},
                                         Spelled{"set"}, Spelled{"set", {"", true}},
                                         Spelled{"queue"}, Spelled{"queue", {"", true}},
                                         Spelled{"stack"}, Spelled{"stack", {"", true}},
                                         Spelled{"mutex"}, Spelled{"mutex", {"", true}}),
                         testing::PrintToStringParamName());

TEST_P(Recorded, AgreesWithBruteForce) {
    const Spelled& spelled = GetParam();
    const Plain object{spelled};
    int violations = 0;
    EXPECT_TRUE(holds_often([&] {
        auto history = small_history(object);
        std::erase_if(history, [](const auto& call) { return !can_be_recorded(call); });
        const auto own = history.size();
        if (pick(0, 3) == 0) lengthen(history, object);
        const auto text = text_of(history, spelled);
        RC_LOG() << text;
        const auto checked =
            check::CheckedHistory::of_text(text, spelled.model, {}, spelled.options);
        RC_ASSERT(checked.calls() == history.size());
        RC_ASSERT(checked.skipped_lines() == 0U);

        history.resize(own);
        std::erase_if(history, [&](const auto& call) { return !counts(spelled.model, call); });
        const auto reach = best_reach(object, history);
        violations += reach == check::never ? 0 : 1;
        RC_ASSERT(checked.verdict() == (reach == check::never ? Verdict::ok : Verdict::violation));
        const auto index_of = [&](std::size_t line) -> std::size_t {
            return std::ranges::find(history, line, &check::Call<Plain>::invoked) - history.begin();
        };
        if (const auto stuck = checked.stuck_line()) {
            RC_ASSERT(history.at(index_of(*stuck)).returned == reach);
            if (spelled.options.independent) return;  // The order is that of one key.
        }
        std::vector<std::size_t> order;
        for (const auto line : checked.order_lines()) {
            if (index_of(line) < history.size()) order.push_back(index_of(line));
        }
        RC_ASSERT(reach_of(object, history, order) == reach);
    }));
    EXPECT_GT(violations, 100);
}

}  // namespace
}  // namespace confree::tests
