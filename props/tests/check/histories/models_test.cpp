// The meaning of each recorded model, and histories that other people recorded.
#include <gtest/gtest.h>
#include <confree/check/history_file.hpp>

#include <fstream>

namespace confree::tests {
namespace {

using check::CheckedHistory;
using check::Verdict;

Verdict verdict(const std::string& model, const std::string& text,
                const check::ModelOptions& options = {}) {
    return CheckedHistory::of_text(text, model, {}, options).verdict();
}

/// `0 :invoke :F ARGUMENT`, and its `:ok`.
std::string done(const std::string& function, const std::string& argument,
                 const std::string& result = "") {
    return "0 :invoke :" + function + " " + argument + "\n0 :ok :" + function + " " +
           (result.empty() ? argument : result) + "\n";
}

std::string replaced(std::string text, const std::string& filling) {
    for (auto at = text.find('@'); at != text.npos; at = text.find('@'))
        text.replace(at, 1, filling);
    return text;
}

/// Forty calls that never end, with their numbers in place of the `@`.
std::string crowd(const std::string& call) {
    std::string text;
    for (int n = 1; n <= 40; ++n) text += replaced(call, std::to_string(n)) + "\n";
    return text;
}

TEST(Models, WhatNoOrderCouldExplainNeedsNoSearch) {
    const auto keyed = [](const std::string& type, const std::string& function,
                          const std::string& value) {
        return "{:process 0 :type :" + type + " :f :" + function + " :key 1 :value " + value +
               "}\n";
    };
    const auto on_key = [&](const std::string& function, const std::string& argument,
                            const std::string& result) {
        return keyed("invoke", function, argument) + keyed("ok", function, result);
    };
    const auto writes = crowd("@ :invoke :write @");
    const auto stale =
        writes + done("write", "98") + done("write", "99") + done("read", "nil", "98");
    const auto pushes = crowd("@ :invoke :push 1") + crowd("p@ :invoke :push 2");
    for (const auto& [model, text] : std::vector<std::pair<std::string, std::string>>{
             {"register", writes + done("read", "nil", "99")},
             {"register", writes + done("cas", "[99 1]")},
             {"etcd", stale},
             {"cell", stale},
             {"kv", crowd("{:process @ :type :invoke :f :append :key 1 :value \"@\"}") +
                        on_key("get", "nil", "\"1x\"")},
             {"map", crowd("{:process @ :type :invoke :f :put :key 1 :value @}") +
                         on_key("get", "nil", "99")},
             {"counter", crowd("@ :invoke :add @") + done("read", "nil", "821")},
             {"counter", crowd("@ :invoke :add @") + done("add", "1") + done("read", "nil", "0")},
             {"counter", crowd("@ :invoke :add @0") + done("read", "nil", "415")},
             {"set", crowd("@ :invoke :add @") + done("read", "nil", "[1 2]") +
                         done("read", "nil", "[2 3 4]")},
             {"set", on_key("add", "nil", "true") + on_key("contains", "nil", "false")},
             {"mutex",
              crowd("@ :invoke :acquire") + done("acquire", "nil") + done("acquire", "nil")},
             {"stack", pushes + done("pop", "nil", "3")},
             {"stack", pushes + done("push", "1") + done("pop", "nil")},
             {"stack", pushes + done("push", "3") + done("push", "4") + done("pop", "nil", "3")},
             {"stack", crowd("@ :invoke :push @") + crowd("p@ :invoke :pop nil") +
                           done("pop", "nil", "7") + done("pop", "nil", "7")},
             {"queue", pushes + done("pop", "nil", "3")},
             {"queue", pushes + done("push", "1") + done("pop", "nil")},
             {"queue", pushes + done("push", "3") + done("push", "4") + done("pop", "nil", "4")}}) {
        const auto checked = CheckedHistory::of_text(text, model, {.seconds = 0});
        EXPECT_EQ(checked.stuck_line(), std::count(text.begin(), text.end(), '\n') - 1)
            << model << "\n"
            << text;
    }
}

TEST(Models, TheCauseOfAFailedCasSaysWhetherItRan) {
    const auto failing = [](const std::string& cause) {
        return done("write", "1") + "0 :invoke :cas [1 2]\n0 :fail :cas [1 2] " + cause;
    };
    for (const auto* cause : {"", "nil", ":precondition-failed", "[:key-does-not-exist \"abort\"]"})
        EXPECT_EQ(verdict("etcd", failing(cause)), Verdict::violation) << cause;
    for (const auto* cause : {":abort", "\"txn-conflict\"", "[:node-not-found 3]", "not-supported",
                              "[\"malformed-request\"]", "Connection refused (connect failed)"})
        EXPECT_EQ(verdict("etcd", failing(cause)), Verdict::ok) << cause;
    for (const auto* cause : {"20", "22", "[22 \"expected 3\"]"})
        EXPECT_EQ(verdict("etcd", failing(cause)), Verdict::violation) << cause;
    for (const auto* cause : {":no-client", "[:no-client nil]", "1", "10", "[11]", "(12 \"bad\")",
                              "14\r\n", "21", "[ 30, nil]"})
        EXPECT_EQ(verdict("etcd", failing(cause)), Verdict::ok) << cause;
    for (const auto* cause : {"0", "[13 \"crash\"]", "110", "-11", "11.5", "11 nodes are down"})
        EXPECT_THROW(verdict("etcd", failing(cause)), check::InputError) << cause;
    // An unknown cause is refused only where the verdict depends on it.
    EXPECT_THROW(verdict("etcd", failing(":aborted-maybe")), check::InputError);
    EXPECT_EQ(verdict("etcd", "0 :invoke :cas [1 2]\n0 :fail :cas [1 2] :odd\n"), Verdict::ok);
    EXPECT_EQ(verdict("etcd", failing(":odd\n") + done("read", "nil", "2")), Verdict::violation);
}

TEST(Models, AnErrorCodeMeansTheSameInEdnAndJson) {
    for (const auto* failure :
         {"{:process 0 :type :fail :f :cas :error @}",
          "{:process 0 :type :fail :f :cas :error [@ \"why\"]}",
          R"({"process": 0, "type": "fail", "f": "cas", "error": @})",
          R"({"process": 0, "type": "fail", "f": "cas", "error": [@, "why"]})"}) {
        const auto text = done("write", "1") + "0 :invoke :cas [1 2]\n" + failure;
        EXPECT_EQ(verdict("etcd", replaced(text, "11")), Verdict::ok) << failure;
        EXPECT_EQ(verdict("etcd", replaced(text, "22")), Verdict::violation) << failure;
    }
}

TEST(Models, AnIntegerIsTheSameInAnyBaseWhereverItStands) {
    const auto keyed = [](const std::string& key, const std::string& function,
                          const std::string& value) {
        const auto fields = " :f :" + function + " :key " + key + " :value " + value + "}\n";
        return "{:process 0 :type :invoke" + fields + "{:process 0 :type :ok" + fields;
    };
    for (const auto& [model, text] : std::vector<std::pair<std::string, std::string>>{
             {"counter", done("add", "0x10", "16") + done("read", "nil", "@")},
             {"cell", done("write", "0x10") + done("read", "nil", "@")},
             {"etcd", done("write", "16") + done("cas", "[@ 1]")},
             {"set", done("add", "@") + done("read", "nil", "#{0x10}")},
             {"stack", done("push", "0x10") + done("pop", "nil", "@")},
             {"map", keyed("0x10", "put", "1") + keyed("@", "get", "1")},
             {"kv", keyed("0x10", "put", "\"a\"") + keyed("@", "get", "\"a\"")},
             {"cell", keyed("0x10", "write", "@") + keyed("16", "read", "16")},
             {"cell", "0x10 :invoke :write 16\n16 :ok :write 16\n" + done("read", "nil", "@")}}) {
        EXPECT_EQ(verdict(model, replaced(text, "16")), Verdict::ok) << text;
        EXPECT_EQ(verdict(model, replaced(text, "10")), Verdict::violation) << text;
    }
    EXPECT_EQ(verdict("counter", done("add", "[0x10 1]") + done("read", "[16 nil]", "[16 17]"),
                      {"0x10", true}),
              Verdict::ok);
}

TEST(Models, AVerdictSaysWhatItRestsOn) {
    const auto notes = [](const std::string& text, const std::string& initial) {
        const auto checked = CheckedHistory::of_text(text, "register", {}, {initial});
        return checked.notes().empty() ? "" : checked.notes().front();
    };
    const auto read_nil = done("read", "nil");
    EXPECT_NE(notes(read_nil, "").find("only because a read of nil is a wildcard"),
              std::string::npos);
    EXPECT_EQ(notes(read_nil + done("write", "1"), "nil"), "");
    EXPECT_NE(notes(read_nil + done("write", "1") + read_nil, "nil").find("line 6"),
              std::string::npos);
    EXPECT_NE(notes(done("cas", "[nil 1]"), "").find("--initial nil"), std::string::npos);
    EXPECT_NE(notes("0 :invoke :write 1\n", "").find("nothing was tested"), std::string::npos);
}

TEST(Models, AHardKeyDoesNotHideAViolationOnAnother) {
    const auto text = crowd("@ :invoke :add [1 @000]") +
                      "x :invoke :add [1 1]\ny :invoke :add [1 -1]\n" +
                      done("read", "[1 nil]", "[1 400500]") + done("read", "[2 nil]", "[2 1]");
    const auto checked = CheckedHistory::of_text(text, "counter", {}, {.independent = true});
    EXPECT_EQ(checked.stuck_line(), 45U);
}

TEST(Models, AnUnknownVerdictNamesItsBudget) {
    const auto text = crowd("@ :invoke :add @000") + "x :invoke :add 1\ny :invoke :add -1\n" +
                      done("read", "nil", "400500");
    const auto exhausted = [&](const check::CheckBudget& budget) {
        return std::string(CheckedHistory::of_text(text, "counter", budget).exhausted());
    };
    EXPECT_EQ(exhausted({.seconds = 0.01}), "time");
    EXPECT_EQ(exhausted({.bytes = 1 << 16}), "memory");
    EXPECT_EQ(exhausted({.steps = 10'000}), "steps");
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

TEST(Models, AFailedPushOrPopDidNotHappen) {
    const auto failed = crowd("0 :invoke :push @\n0 :fail :push @") + done("push", "40") +
                        "0 :invoke :pop nil\n0 :fail :pop nil :empty\n";
    EXPECT_EQ(verdict("stack", failed + done("pop", "nil", "40")), Verdict::ok);
    EXPECT_EQ(verdict("stack", failed + done("pop", "nil", "39")), Verdict::violation);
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
