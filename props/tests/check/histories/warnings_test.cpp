// Operations that the warnings and exceptions of a log quote, and real events that stand near them.
#include <gtest/gtest.h>
#include <confree/check/history_file.hpp>

#include <algorithm>

namespace confree::check {
namespace {

const std::string write_and_open_read =
    "INFO jepsen.util - 0 :invoke :write 1\nINFO jepsen.util - 0 :ok :write 1\n"
    "INFO jepsen.util - 1 :invoke :read nil\n";
const std::string stale_read = "{:process 1, :type :ok, :f :read, :value 2}";
const std::string open_read = "{:process 1, :type :invoke, :f :read, :value nil}";
const std::string frame = "\n\tat my.client$call.invoke(client.clj:7)";

CheckedHistory log_with(const std::string& lines) {
    return CheckedHistory::of_text(write_and_open_read + lines + "\n", "register");
}

TEST(Warnings, WhatTheyQuoteIsNoEvent) {
    const std::vector<std::string> texts{
        "WARN jepsen.core - Process 1 crashed on " + stale_read,
        "WARN [2026-01-01 10:00:00,000] jepsen worker 1 - jepsen.core Lost " + stale_read,
        "10:00:00\tERROR\t[jepsen worker 1] my.client: bad: #jepsen.history.Op" + stale_read,
        "Warning: " + stale_read + " is late, unlike " + stale_read,
        "WARN retrying 1 :ok :read 2",
        "WARN my.client - timed out: 1 :ok :read 2",
        R"(ERROR my.client - got {"process": 1, "type": "ok", "f": "read", "value": 2})",
        "WARN my.client - {:type :timeout, :event " + stale_read + "}",
        "WARN my.client - " + open_read,
        "WARN my.client - cut short: {:process 1, :type :ok, :f ...",
        "WARN my.client - slow\n  while waiting for " + stale_read,
        "INFO my.client - caught java.io.IOException on " + stale_read,
        "java.lang.IllegalStateException: " + stale_read + frame,
        "java.lang.AssertionError: Assert failed: no\n(= :invoke (:type op))" + frame,
        "Caused by: clojure.lang.ExceptionInfo: throw+: {:op " + stale_read + "}" + frame,
        "Execution error (AssertionError) at a/b.\nAssert failed: no index for " + stale_read,
        "clojure.lang.ExceptionInfo: bad {:ops\n [" + stale_read + "\n  " + stale_read + "]}",
        "#error {\n :cause \"a }\"\n :data\n " + stale_read + "}",
        "my.BadReplyException: bad\nThe reply was " + stale_read + frame,
        "clojure.lang.ExceptionInfo: Generator threw\nEvent:\n" + open_read + frame,
        "my.Exception: bad\n{:process 0, :type :ok,\n :f :write, :value 1}" + frame};
    const auto next_line = "\n" + stale_read;
    for (const auto& warning : texts) {
        SCOPED_TRACE(warning);
        const auto checked = log_with(warning + "\nINFO jepsen.util - 1 :ok :read 1");
        EXPECT_EQ(checked.verdict(), Verdict::ok);
        EXPECT_EQ(checked.events(), 4U);
        EXPECT_EQ(checked.skipped_lines(), 1U + std::count(warning.begin(), warning.end(), '\n'));
        EXPECT_NE(checked.notes().at(0).find("quotes an operation"), std::string::npos);
        EXPECT_EQ(log_with(warning + next_line).stuck_line(), 3U);
    }
}

TEST(Warnings, ARealEventNearThemStillCounts) {
    const std::vector<std::string> texts{
        "WARN jepsen.util - 1 :ok :read 2",
        "ERROR [jepsen worker 1] jepsen.print: #jepsen.history.Op" + stale_read,
        "WARN [10:00:00] jepsen worker 1 - jepsen.util 1\t:ok\t:read\t2",
        "INFO my.client - finished " + stale_read,
        "WARN my.client - slow\n  " + stale_read,
        "WARN my.client - slow\n   17 1 :ok :read 2",
        "> WARN my.client - slow\n> then " + stale_read,
        "WARN my.client - cut short: {:a [\n  " + stale_read,
        "WARN my.client - cut short: {:a\n  1 :ok :read 2\n }",
        "java.io.IOException: lost\n" + stale_read + frame,
        "java.io.IOException: lost" + frame + "\nAnd then " + stale_read,
        "java.io.IOException: lostINFO jepsen.util - 1 :ok :read 2",
        "java.io.IOException: lostINFO jepsen.print - " + stale_read,
        "INFO my.client - saw {:process 2, :type :invoke, :f :read}\nWARN my.client - saw " +
            stale_read};
    for (const auto& lines : texts) {
        EXPECT_EQ(log_with(lines).stuck_line(), 3U) << lines;
    }
}

TEST(Warnings, ADamagedEventNearThemIsStillRefused) {
    for (const auto* lines :
         {"WARN jepsen.util - 1 :done :read 2", "WARN jepsen.print - {:process 1, :type :ok",
          "WARN my.client - slow\n{:process 5, :type :ok, :f :read, :value 2}",
          "WARN my.client - slow\n  1 :ok :read", "WARN my.client - slow\n(1, :ok, :read, 2)",
          "WARN my.client - slow\n|1|:ok|:read|2|"}) {
        EXPECT_THROW(log_with(lines), InputError) << lines;
    }
}

TEST(Warnings, StackFramesAndTheProgressOfKnossosAreSkipped) {
    for (const std::string& line :
         {std::string("\tat my.client$fn__12.invoke(read.clj:7)"),
          "INFO knossos.search: {:linear {:space 2, :op " + stale_read + "}}"}) {
        EXPECT_EQ(log_with(line).reading(), "read 3 events, skipped 1 line (line 4)");
    }
}

TEST(Warnings, AViolationThatKnossosCannotDrawIsFound) {
    const auto checked =
        CheckedHistory::of_file(CONFREE_SOURCE_DIR "/corpus/history/quoted-op-bad.log", "register");
    EXPECT_EQ(checked.stuck_line(), 4U);
    EXPECT_EQ(checked.skipped_lines(), 3U);
}

}  // namespace
}  // namespace confree::check
