// The recorded models against plain ones, and against histories that other people recorded.
#include <gtest/gtest.h>
#include <confree/check/history_file.hpp>

#include <array>
#include <fstream>
#include <iomanip>
#include <map>
#include <sstream>

#include "brute_force.hpp"
#include "workloads.hpp"

namespace confree::tests {
namespace {

using check::CheckedHistory;
using check::Verdict;

// Every value is its EDN text, without the quotes of a string.
struct Plain {
    struct Op {
        std::string function;
        std::string key;
        std::string first;
        std::string second;
    };
    using Result = std::string;

    Result apply(const Op& op) {
        auto& value = values.try_emplace(op.key, model == "kv" ? "" : "nil").first->second;
        if (op.function == "read" || op.function == "get") return value;
        if (op.function == "cas" && value != op.first) return "failed";
        value = op.function == "append" ? value + op.second : op.second;
        return "done";
    }

    std::string model;
    std::map<std::string, std::string> values;
};

Plain::Op operation(const Plain& object, std::uint64_t n, long values) {
    if (object.model == "kv") {
        const std::array functions{"get", "get", "put", "append", "append"};
        const std::array texts{"a", "b", "ab", "", "aa"};
        return {functions.at(n % 5), n / 5 % 4 == 0 ? "1" : "0", "",
                texts.at(value_from(n, values))};
    }
    const std::array functions{"read", "write", "cas"};
    return {functions.at(n % 3), "", std::to_string(n / 3 % 2),
            std::to_string(value_from(n, values))};
}

bool is_read(const Plain::Op& op) { return op.function == "read" || op.function == "get"; }

bool can_be_recorded(const check::Call<Plain>& call) {
    if (!call.result) return true;
    if (*call.result == "failed") return call.op.function == "cas";
    return (*call.result == "done") != is_read(call.op);
}

std::string text_of(const check::History<Plain>& history) {
    std::multimap<std::uint64_t, std::string> events;
    for (std::size_t index = 0; index < history.size(); ++index) {
        const auto& call = history[index];
        const auto& op = call.op;
        const auto event = [&](const char* type, const std::string& value) {
            std::ostringstream map;
            map << "{:process " << index << " :type :" << type << " :f :" << op.function;
            if (op.key.empty()) {
                map << " :value " << value << "}\n";
            } else {
                map << " :key " << op.key << " :value " << std::quoted(value) << "}\n";
            }
            return map.str();
        };
        const auto argument =
            op.function == "cas" ? "[" + op.first + " " + op.second + "]" : op.second;
        events.emplace(2 * call.invoked, event("invoke", argument));
        if (!call.result) continue;
        events.emplace(2 * call.returned + 1, event(*call.result == "failed" ? "fail" : "ok",
                                                    is_read(op) ? *call.result : argument));
    }
    std::string text;
    for (const auto& [time, event] : events) text += event;
    return text;
}

void expect_agreement_with_brute_force(const std::string& model) {
    int violations = 0;
    EXPECT_TRUE(holds_often([&] {
        auto history = small_history(Plain{model});
        std::erase_if(history, [](const auto& call) { return !can_be_recorded(call); });
        const auto text = text_of(history);
        RC_LOG() << text;
        const bool holds = best_reach(Plain{model}, history) == check::never;
        violations += holds ? 0 : 1;
        RC_ASSERT(CheckedHistory::of_text(text, model).verdict() ==
                  (holds ? Verdict::ok : Verdict::violation));
    }));
    EXPECT_GT(violations, 100);
}

TEST(Models, EtcdAgreesWithBruteForce) { expect_agreement_with_brute_force("etcd"); }
TEST(Models, KvAgreesWithBruteForceOnPlainStrings) { expect_agreement_with_brute_force("kv"); }

Verdict verdict(const std::string& model, const std::string& text) {
    return CheckedHistory::of_text(text, model).verdict();
}

TEST(Models, RegisterStartsAtZeroAndEtcdAtNil) {
    const std::string reads_zero = "0 :invoke :read nil\n0 :ok :read 0\n";
    EXPECT_EQ(verdict("register", reads_zero), Verdict::ok);
    EXPECT_EQ(verdict("etcd", reads_zero), Verdict::violation);
}

TEST(Models, NilMatchesAnyValueOnlyInRegister) {
    const std::string text =
        "0 :invoke :write 1\n0 :ok :write 1\n0 :invoke :read nil\n0 :ok :read nil\n";
    EXPECT_EQ(verdict("register", text), Verdict::ok);
    EXPECT_EQ(verdict("etcd", text), Verdict::violation);
}

TEST(Models, AFailedCasSawAnotherValueOnlyInEtcd) {
    const std::string text =
        "0 :invoke :write 1\n0 :ok :write 1\n0 :invoke :cas [1 2]\n0 :fail :cas [1 2]\n";
    EXPECT_EQ(verdict("register", text), Verdict::ok);
    EXPECT_EQ(verdict("etcd", text), Verdict::violation);
}

TEST(Models, AFailedWriteDidNotHappenButOneWithoutAnAnswerMayHappenLate) {
    const std::string reads =
        "1 :invoke :read nil\n1 :ok :read 0\n1 :invoke :read nil\n1 :ok :read 1\n";
    EXPECT_EQ(verdict("register", "0 :invoke :write 1\n0 :fail :write 1\n" + reads),
              Verdict::violation);
    EXPECT_EQ(verdict("register", "0 :invoke :write 1\n0 :info :write :timed-out\n" + reads),
              Verdict::ok);
    EXPECT_EQ(verdict("register", "0 :invoke :write 1\n" + reads), Verdict::ok);
}

TEST(Models, ATimedOutEtcdReadMatchesAnything) {
    EXPECT_EQ(verdict("etcd", "0 :invoke :read nil\n0 :fail :read :timed-out\n"), Verdict::ok);
}

TEST(Models, AFailedAppendDidNotHappen) {
    EXPECT_EQ(verdict("kv", R"({:process 0 :type :invoke :f :append :key "k" :value "a"}
                               {:process 0 :type :fail :f :append :key "k" :value "a"}
                               {:process 0 :type :invoke :f :get :key "k"}
                               {:process 0 :type :ok :f :get :key "k" :value "a"})"),
              Verdict::violation);
}

TEST(Models, PublicHistoriesGetTheVerdictsOfTheirSources) {
    const char* given = std::getenv("CONFREE_HISTORIES");
    const std::filesystem::path folder =
        given != nullptr ? given : CONFREE_SOURCE_DIR "/../shared/histories";
    std::ifstream table(folder / "verdicts.tsv");
    if (!table) GTEST_SKIP() << "there is no " << folder;
    std::string file;
    std::string model;
    std::string linearizable;
    std::getline(table, file);
    int checked = 0;
    for (; table >> file >> model >> linearizable; ++checked) {
        EXPECT_EQ(CheckedHistory::of_file(folder / file, model).verdict(),
                  linearizable == "true" ? Verdict::ok : Verdict::violation)
            << file;
    }
    EXPECT_GT(checked, 0);
}

}  // namespace
}  // namespace confree::tests
