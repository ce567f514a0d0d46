#include <gtest/gtest.h>
#include <unistd.h>
#include <confree/check/history_file.hpp>

namespace confree::check {
namespace {

std::string fault(const std::string& text, std::string_view model = "register") {
    try {
        CheckedHistory::of_text(text, model);
    } catch (const InputError& error) {
        return error.in("f");
    }
    return "accepted";
}

struct BadFile {
    const char* name;
    std::string text;
    int line;
    const char* cause;
    const char* model = "register";
};

void PrintTo(const BadFile& file, std::ostream* out) { *out << file.name; }

const std::string call = "{:process 0, :type :invoke, :f :read}\n";
const std::string logged = "INFO jepsen.util - 0 :invoke :read nil\n";

const BadFile bad_files[] = {
    {"ReturnWithoutCall", call + "{:process 1 :type :ok :f :read :value 1}", 2,
     "a return without a call"},
    {"SecondOpenCall", call + "\n" + call, 3, "that of line 1 is still open"},
    {"ReturnOfAnotherOperation", call + "{:process 0 :type :ok :f :write}", 2,
     "on line 1 has ':read'"},
    {"ReturnOfAnotherValue", "0 :invoke :write 1\n0 :ok :write 2", 2, "has :value '2'"},
    {"ReturnOnAnotherKey",
     "{:process 0 :type :invoke :f :get :key 1}\n{:process 0 :type :ok :f :get :key 2}", 2,
     "has :key '2'", "kv"},
    {"UnknownOperation", logged + "1 :invoke :add 1", 2,
     "':add'; this model has :read, :write, :cas"},
    {"UnknownType", logged + "0 :done :read 1", 2, "unknown type ':done'"},
    {"TypeWithoutColon", logged + "0 ok read 1", 2, "unknown type 'ok'"},
    {"DamagedProcess", logged + "INFO jepsen.util - O :ok :read 1", 2, "'O' has no open call"},
    {"NoProcess", call + "{:type :ok :f :read}", 2, "no :process"},
    {"NoType", call + "{:process 0 :f :read}", 2, "no :type"},
    {"NoFunction", call + "{:process 0 :type :ok}", 2, "no :f"},
    {"NoResult", call + "{:process 0 :type :ok :f :read}", 2, "no :value"},
    {"NoKey", "{:process 0 :type :invoke :f :get}", 1, "no :key", "kv"},
    {"KeyGivenTwice", "{:process 0\n:process 1}", 2, ":process is given twice"},
    {"KeyWithoutValue", call + "{:process 0 :type}", 2, "':type' has no value"},
    {"SeveralKeysForOneRegister",
     "{:process 0 :type :invoke :f :read :key 1}\n{:process 1 :type :invoke :f :read :key 2}", 2,
     "has no keys"},
    {"CasWithoutPair", logged + "1 :invoke :cas [1 2 3]", 2, "takes [expected new]"},
    {"CollectionAsValue", logged + "0 :ok :read [1 2]", 2, "found '[1 2]'"},
    {"FractionAsValue", logged + "0 :ok :read 1.0", 2, "found '1.0'"},
    {"OctalAsValue", logged + "0 :ok :read 010", 2, "found '010'"},
    {"HexadecimalWithoutDigits", logged + "0 :ok :read 0xN", 2, "found '0xN'"},
    {"DigitBeyondItsBase", logged + "0 :ok :read 2r12", 2, "found '2r12'"},
    {"HexadecimalTooLarge", "0 :invoke :write 0x8000000000000000", 1, "64-bit", "cell"},
    {"TextAfterValue", logged + "0 :ok :read 1,5", 2, "unexpected '5'"},
    {"NumberForString", "{:process 0 :type :invoke :f :put :key 1 :value 2}", 1,
     "expected a string", "kv"},
    {"BadEscape", logged + R"(0 :ok :read "\q")", 2, "bad escape"},
    {"ShortEscape", logged + R"(0 :ok :read "\u12")", 2, "bad escape"},
    {"IntegerTooLarge", "0 :invoke :write 9223372036854775808", 1, "64-bit", "cell"},
    {"IncrementByAmount", "0 :invoke :inc 5", 1, "takes no value", "counter"},
    {"NumberForBoolean",
     "{:process 0 :type :invoke :f :add :key 1}\n{:process 0 :type :ok :f :add :value 1}", 2,
     "true or false", "set"},
    {"TruncatedVector", "; a comment\n[" + call, 2, "'[' is never closed"},
    {"TruncatedMap", call + "{:process 0, :type :ok", 2, "'{' is never closed"},
    {"TruncatedString", call + "{:error \"a\nb", 2, "string is never closed"},
    {"TruncatedTag", call + "#jepsen.history.Op", 2, "text ends"},
    {"TruncatedLogValue", logged + "INFO jepsen.util - 0 :ok :read", 2, "truncated"},
    {"TruncatedLogEvent", logged + "INFO jepsen.util - 0", 2, "truncated"},
    {"TruncatedLogPrefix", logged + "INFO jeps", 2, "truncated"},
    {"WrongBracket", "[" + call + ")", 2, "does not close the '[' of line 1"},
    {"NumberForEvent", "[" + call + "7]", 2, "expected an event"},
    {"NoEvent", "\nINFO jepsen.core - starting\n", 2, "no event is recognised"},
    {"JsonWithoutFunction", "[\n{\"process\": 0, \"type\": \"invoke\"}]", 2, "no :f"},
    {"JsonSyntax", "{\"process\": 0,\n\"type\": invoke}\n", 2, "bad JSON"},
    {"JsonTruncated", "\n{\"process\": 0,\n\"type\": ", 2, "truncated"},
    {"JsonArrayTruncated", R"([{"process": 0, "type": "invoke", "f": "read"},)", 1, "truncated"},
    {"JsonKeyGivenTwice", R"({"process": 0, "process": 1})", 1, "given twice"},
    {"JsonFraction", R"({"process": 0, "type": "invoke", "f": "write", "value": 1.5})", 1,
     "found '1.5'"},
    {"MissingProcess", logged + "INFO jepsen.util - :ok :read 1", 2, "expected a process"},
    {"EventInASentence", logged + "INFO retrying 3 :invoke :write 1", 2, "looks like an event"},
    {"EventInATable", logged + "|0|:ok|:read|1|", 2, "looks like an event"},
    {"EventInAVector", logged + "[0, :ok, :read, 1]", 2, "looks like an event"},
    {"EventInCapitals", logged + "c1 :INVOKE :WRITE 1", 2, "looks like an event"},
    {"EventInAString", logged + R"({"message": "0 :ok :read 1"})", 2, "holds some"},
    {"EventsInAnotherMap", logged + "{:history [" + call + "]}", 2, "holds some"},
    {"MapWithoutItsStart", call + "0, :type :ok, :f :read, :value 1}", 2, "looks like an event"},
    {"TruncatedMapInALog", logged + "{:process 0, :ty", 2, "never closed"},
    {"NamedProcessWithUnknownType", "c1 :invoke :read nil\n7 c1 :done :read 1", 2,
     "unknown type ':done'"},
    {"NamedProcessWithoutOperation", "c1 :invoke :read nil\nc1 :ok\n", 2, "truncated"},
    {"QuotedReturnWithoutCall", logged + "> 1 :ok :read 1", 2, "a return without a call"},
    {"EventAfterTheNemesis", logged + ":nemesis :info :start nilINFO jepsen.util - 0 :ok :read 1",
     2, "a second event"},
    {"EventAfterACause", logged + "1 :info :write 1 :timeout INFO x - 0 :ok :read 1", 2,
     "a second event"},
    {"TruncatedMapAtTheEndOfALog", logged + "{:index 3, :time 5", 2, "never closed"},
    {"MapWithoutProcessInALog", logged + "{:type :ok, :f :read, :value 1}", 2, "no :process"},
    {"EventWithOtherKeys", logged + R"({"Process": 1, "Type": "invoke", "F": "read"})", 2,
     "holds some"},
    {"EventWithCommas", logged + "1,invoke,read,", 2, "looks like an event"},
    {"EventWithEquals", logged + "process=1 type=invoke f=read", 2, "looks like an event"},
    {"EventInUtf16", logged + std::string(":\0o\0k\0 \0:\0g\0e\0t\0", 16), 2, "another encoding"},
    {"AcquireThatGaveFalse", "0 :invoke :acquire nil\n0 :ok :acquire false", 2,
     "must end with :fail", "mutex"},
    {"FitsIndependent", "0 :invoke :write [1 2]", 1, "fits --independent"},
    {"PairsForOneMutex", "0 :invoke :acquire [1 nil]", 1, "fits --independent", "mutex"},
    {"FitsAnotherModel", "0 :invoke :enqueue 1", 1, "fits --model queue"},
    {"FitsAnotherModelByKey", "0 :invoke :add [1 2]", 1,
     "--model counter or --model set, with --independent"},
    {"SumTooLarge", "0 :invoke :add 9223372036854775807\n1 :invoke :add 1", 2, "64 bits",
     "counter"},
    {"PushOfNil", "0 :invoke :enqueue nil", 1, "nil cannot be pushed", "queue"},
    {"EnqueueOnAStack", "0 :invoke :enqueue 1", 1, "this model has :push, :pop", "stack"},
    {"ScalarForSet", logged + "0 :ok :read 1", 2, "expected a set or a vector", "set"},
    {"Listing", "0 to 1: p1's take → 0\n", 1, "the test program of its object"},
    {"DeepNesting", call + "{:extra " + std::string(100'000, '['), 2, "limit of 200"},
};

class Refused : public testing::TestWithParam<BadFile> {};
INSTANTIATE_TEST_SUITE_P(Readers, Refused, testing::ValuesIn(bad_files),
                         testing::PrintToStringParamName());

TEST_P(Refused, WithItsLineAndCause) {
    const auto message = fault(GetParam().text, GetParam().model);
    EXPECT_TRUE(message.starts_with("f:" + std::to_string(GetParam().line) + ": ")) << message;
    EXPECT_NE(message.find(GetParam().cause), std::string::npos) << message;
}

// Each text writes 1 and then reads the value that stands in place of the `@`.
void expect_write_then_read(const std::string& text, std::size_t line_of_read) {
    const auto reading = [&](const char* value) {
        return CheckedHistory::of_text(std::string(text).replace(text.find('@'), 1, value), "etcd");
    };
    EXPECT_EQ(reading("1").verdict(), Verdict::ok);
    EXPECT_EQ(reading("1").calls(), 2U);
    EXPECT_EQ(reading("2").stuck_line(), line_of_read);
}

TEST(Readers, EdnMayHaveCommentsTagsExtraKeysAndANemesis) {
    expect_write_then_read(R"edn(; {:process 9 :type :ok}
(#jepsen.history.Op{:index 0 :value +1N, :f :write, :type :invoke, :process 0}
 {:process :nemesis :type :info :f :cut :value {"n1" #{"n2" "n3"}}}
 {:process 0, :type :ok, :f :write, :value 1, :time #inst "2020-01-01", :c \}, :r #"a\"]"
  :extra {:process 5, :value [7 (8)]} :error "a \"}\\" :o #<Error <x> y> :n ##NaN}
 #_{:process 0 :type :ok :f :write :value 1}
 {:type :invoke ; :type :ok
  :f :read :process 0}{:process 0 :type :ok :f :read :value #_3 @}))edn",
                           7);
}

TEST(Readers, LogsMayHaveUnrelatedLinesAndAnyPrefix) {
    expect_write_then_read(
        "[main] INFO jepsen.core - Worker 0 starting\n"
        "INFO  jepsen.util - 0\t:invoke\t:write\t1\n"
        "INFO  jepsen.util - :nemesis\t:info\t:start\t\"Cut off {:n1 #{\n"
        "INFO  jepsen.util - 5 nodes are ready\n"
        "2020-01-01 10:00:00,123 INFO [worker 0] jepsen.util: 0 :ok :write 1\n"
        "\tat clojure.lang.AFn.run(AFn.java:22)\n"
        "INFO jepsen.print - {:process 1, :type :invoke, :f :read}\n"
        "1   :ok   :read   @\n"
        "INFO jepsen.core - {:valid? true,\n :last-op\n {:process 1, :type :ok, :f :read, :value "
        "3}}",
        7);
}

TEST(Readers, EventsMayBeQuotedNumberedColouredAndInAnyFormat) {
    expect_write_then_read(
        "Here is what I saw:\n```\n"
        "12:client-1\u00a0:invoke :write 1\n"
        ">\x1b[32m{:process client-1, :type :ok,\x1b[0m\n> :f :write}\n"
        "> {\"process\": \"c 2\",\n> \"type\": \"invoke\", \"f\": \"read\"}\n"
        "\xEF\xBB\xBF"
        "nemesis :info :start nil\n"
        "#7 \"c 2\" :ok :read @\n```\n",
        6);
}

TEST(Readers, WhatElseJepsenLogsIsNoEvent) {
    expect_write_then_read(
        "{\"level\": \"info\", \"message\": \"starting\"}\n"
        "INFO jepsen.core - {:generator ({:type :info, :f :start, :process :nemesis})}\n"
        "INFO jepsen.nemesis - invoking {:type :info, :f :start}\n"
        "INFO jepsen.util - :nemesis\t:sleep\tnil\t5\n"
        "INFO jepsen.db - n1 :info :started\n"
        "INFO jepsen.core - {:valid? true,\n0 :invoke :write 1\n0 :ok :write 1\n :count 2}\n"
        "0 :invoke :read nil\n0\t:ok\t:read\t@\t:not-found\n"
        "INFO knossos.linear - :space 2 :op {:process 0, :type :ok, :f :read, :value 3}\n",
        10);
    const auto twice =
        CheckedHistory::of_text(logged + "0 :ok :read 0\n{:valid? true}\n" + logged, "register");
    EXPECT_NE(twice.notes().at(0).find("several runs"), std::string::npos);
}

TEST(Readers, JsonMayHaveAnyLayoutAndOtherKeys) {
    expect_write_then_read(R"json([
  {"process": 0, "type": "invoke", "f": "write", "value": 1, "extra": {"value": [2.5, {}]}},
  {"process": "nemesis", "type": "info", "f": "cut", "value": {"n1": ["n2"]}},
  {
    "process": 0, "type": ":ok", "f": ":write", "value": 1
  },
  {
    "process": 0, "type": "invoke", "f": "read", "value": null
  }, {"value": @, "process": 0, "type": "ok", "f": "read"}
])json",
                           7);
}

TEST(Readers, EveryLineIsAnEventOrCountsAsSkipped) {
    const auto checked =
        CheckedHistory::of_text(logged +
                                    "\nINFO jepsen.core - slow\n; 0 :ok :read 1\n[\n{:process 0,\n "
                                    ":type :info, :f :read}\n]\n"
                                    "INFO jepsen.core - {:generator\n ({:type :info, :f :start})}",
                                "register");
    EXPECT_EQ(checked.reading(), "read 2 events, skipped 4 lines (first line 3)");
}

TEST(Readers, NestingEndsExactlyAtItsLimit) {
    for (const std::string start : {"{:process 0 :type :invoke :f :read :x ",
                                    R"([{"process":0,"type":"invoke","f":"read","x":)"}) {
        for (const std::string inner : {"", "1"}) {
            const auto nested = [&](std::size_t depth) {
                std::string text = start;
                text.append(depth, '[').append(inner).append(depth, ']');
                return fault(text + (start[0] == '[' ? "}]" : "}"));
            };
            EXPECT_EQ(nested(200), "accepted");
            EXPECT_EQ(nested(201), "f:1: nesting exceeds the limit of 200");
        }
    }
}

TEST(Readers, LogLinesMayStandBetweenMaps) {
    expect_write_then_read(
        "{:process 0 :type :invoke :f :write :value 1}\n"
        "WARN jepsen.core - slow [\n"
        "{:process 0 :type :ok :f :write :value 1}\n" +
            call + "{:process 0 :type :ok :f :read :value @}",
        4);
}

TEST(Readers, LogLinesMayStandBeforeMaps) {
    expect_write_then_read(
        "INFO jepsen.core - Running\n"
        "[{:process 0 :type :invoke :f :write :value 1}\n{:process 0 :type :ok :f :write}\n" +
            call + "{:process 0 :type :ok :f :read :value @}]",
        4);
}

TEST(Readers, AnEventIsReadWhicheverLoggerItNames) {
    expect_write_then_read(
        "INFO my.test - 0 :invoke :write 1\n"
        "0 :info :write 1 thrown in jepsen.util\n"
        "0 :invoke :read nil\nINFO my.test - 0 :ok :read @\n",
        3);
}

TEST(Readers, AHistoryWithoutCallsIsLinearizable) {
    for (const auto* text : {"", " \n", "[]", "; none\n()", "[{:process :nemesis :type :info}]"}) {
        EXPECT_EQ(CheckedHistory::of_text(text, "kv").verdict(), Verdict::ok) << text;
    }
}

TEST(Readers, ValuesAreComparedByMeaning) {
    const auto reads = [](const std::string& written, const std::string& read) {
        const auto text = "0 :invoke :write " + written + "\n0 :ok :write " + written +
                          "\n0 :invoke :read nil\n0 :ok :read " + read;
        return CheckedHistory::of_text(text, "etcd").verdict() == Verdict::ok;
    };
    EXPECT_TRUE(reads(R"("\u00e9\ud83d\ude00\u000d\u0041")", "\"é😀\\rA\""));
    EXPECT_TRUE(reads("#uuid \"a\"", "#uuid\"a\""));
    EXPECT_TRUE(reads("-0", "0"));
    EXPECT_TRUE(reads("+0X0fFN", "255"));
    EXPECT_TRUE(reads("-0x8000000000000000", "-9223372036854775808"));
    EXPECT_TRUE(reads("0xffffffffffffffff", "18446744073709551615N"));
    EXPECT_TRUE(reads("-0x33b2e3c9fd0803ce8000000", "-1000000000000000000000000000"));
    EXPECT_TRUE(reads("36rN", "2R10111"));
    EXPECT_FALSE(reads("0xffffffffffffffff", "-1"));
    EXPECT_FALSE(reads("\"a\u00a0\"", "\"a \""));
    EXPECT_FALSE(reads("1", "\"1\""));
    EXPECT_FALSE(reads("18446744073709551617", "1"));
}

class HistoryOnDisk : public testing::Test {
protected:
    void TearDown() override { std::filesystem::remove(file); }
    std::filesystem::path file = testing::TempDir() + "confree-history-" + std::to_string(getpid());
};

TEST_F(HistoryOnDisk, MayBeUtf16WithCrLf) {
    std::string bytes = "\xFF\xFE";
    for (const char c : std::string("\r\n0 :invoke :read nil\r\n0 :ok :read 1\r\n"))
        bytes += {c, '\0'};
    write_text(file, bytes);
    EXPECT_EQ(CheckedHistory::of_file(file, "register").stuck_line(), 2U);
}

TEST_F(HistoryOnDisk, IsRefusedAboveTheSizeLimit) {
    write_text(file, "");
    std::filesystem::resize_file(file, max_history_bytes + 1);
    EXPECT_THROW(CheckedHistory::of_file(file, "register"), InputError);
}

TEST_F(HistoryOnDisk, KeepsAResultThatTheCallShouldNotHaveHad) {
    using examples::Counter;
    save_history<Counter>(file, {{0, Counter::Op::inc, 7, 0, 1}});
    EXPECT_NE(CheckedHistory::of_file(file, "counter").summary().find("inc → 7"),
              std::string::npos);
}

TEST(Report, ShowsTheLongestPrefixAndTheCallThatCannotFollow) {
    const auto checked = CheckedHistory::of_text(
        "0 :invoke :write 1\n0 :ok :write 1\n"
        "1 :invoke :cas [2 3]\n"
        "0 :invoke :read nil\n0 :ok :read 3\n",
        "etcd");
    EXPECT_EQ(checked.order_lines(), std::vector<std::size_t>{1});
    EXPECT_EQ(checked.witness(),
              "The longest prefix that can be linearized has 1 call:\n"
              "       #1  lines 1-2        process 0    write 1\n"
              "This call cannot follow:\n"
              "           lines 4-5        process 0    read → 3\n"
              "These were still open, and no order of them helps:\n"
              "           line 3           process 1    cas [2 3] (no answer)\n");
    const auto lanes = checked.timeline("").lanes;
    ASSERT_EQ(lanes.size(), 2U);
    EXPECT_EQ(lanes[0].calls.at(0).place, 1U);
    EXPECT_TRUE(lanes[0].calls.at(1).highlighted);
    EXPECT_EQ(lanes[1].calls.at(0).end, never);
}

TEST(Report, AnUnknownModelListsTheKnownOnes) {
    EXPECT_NE(fault("", "heap").find("register, etcd, kv, counter"), std::string::npos);
}

}  // namespace
}  // namespace confree::check
