#include <gtest/gtest.h>
#include <confree/check/generate.hpp>
#include <confree/check/text_file.hpp>

#include "../../cases.hpp"

namespace {

using namespace std::string_literals;

const std::string clean =
    "confree 1\ntarget gca\nconflicts a-b\np1 a b c\np2\nschedule p1*2 p2 p2!\n";

std::string reread(const std::string& bytes) {
    return to_text(parse_case(decode_text(bytes), suite()));
}

std::string utf16(const std::string& ascii, bool big_endian) {
    std::string bytes;
    for (const char c : ascii) bytes += big_endian ? "\0"s + c : c + "\0"s;
    return bytes;
}

TEST(CaseFiles, ReadTheSameAsPeopleSaveThem) {
    const std::string crlf =
        "confree 1\r\ntarget gca\r\nconflicts a-b\r\np1 a b c\r\np2\r\nschedule p1*2 p2 p2!\r\n";
    for (
        const auto& saved :
        {clean, crlf, "\xEF\xBB\xBF" + crlf, "\xFF\xFE" + utf16(crlf, false),
         "\xFE\xFF" + utf16(clean, true), utf16(clean, false),
         "confree 1\rtarget gca\rconflicts a-b\rp1 a b c\rp2\rschedule p1*2 p2 p2!"s,
         "# caf\xE9 \0 \r p9\n\n  CONFREE\t1 #\nSchedule P1 P1\nP2\nschedule  p2\xC2\xA0p2!\nP1 A B C#d\nConflicts A-B\nTARGET GCA"s}) {
        EXPECT_EQ(reread(saved), clean) << printable(saved);
    }
}

TEST(CaseFiles, EachFaultIsNamedWithItsLine) {
    const std::vector<std::pair<std::string, std::string>> faults{
        {"", "f:1: the file is empty"},
        {"\ntarget gca", "f:2: a case starts 'confree 1'"},
        {"confree 2", "f:1: unknown format version '2'"},
        {"confree 1\np1 a", "f:1: the 'target' line is missing; choose trace, gca"},
        {"confree 1\ntarget gcd", "f:2: unknown target 'gcd'; choose trace, gca"},
        {"confree 1\ntarget gca\ntarget gca", "f:3: a second 'target' line"},
        {"confree 1\ntarget gca weak", "f:2: 'target' takes exactly one value"},
        {"confree 1\ntarget gca\n\x1b[2J", "f:3: unknown line '\\x1b[2j'"},
        {"confree 1\ntarget gca", "f:2: target gca needs at least one line 'p1'"},
        {"confree 1\ntarget gca\np1\np1", "f:4: p1 is declared twice; first on line 3"},
        {"confree 1\ntarget gca\nschedule p2\np1", "f:3: p2 is scheduled but not declared"},
        {"confree 1\ntarget gca\np1\np3", "f:4: p3 is declared but p2 is not"},
        {"confree 1\ntarget gca\np0", "f:3: processes are numbered from p1"},
        {"confree 1\ntarget gca\np1 a,b", "f:3: the name 'a,b' does not match"},
        {"confree 1\ntarget gca\nconflicts a", "f:3: 'a' is no conflict"},
        {"confree 1\ntarget gca\nconflicts none a-b", "f:3: 'conflicts none' contradicts"},
        {"confree 1\ntarget gca\np1\nschedule p1*x", "f:4: 'p1*x' needs a whole number"},
        {"confree 1\ntarget gca\np1\nschedule p1!*2", "f:4: 'p1!*2' is no schedule entry"},
        {"confree 1\ntarget gca\np1\nschedule p1^",
         "f:4: 'p1^' needs the line 'memory store-buffer'"},
        {"confree 1\ntarget gca\nmemory store-buffer",
         "f:3: 'memory store-buffer' needs 'steps memory'"},
        {"confree 1\ntarget gca\np1\nschedule p1~1", "f:4: 'p1~1' needs the line 'memory c++'"},
        {"confree 1\ntarget gca\np1\nschedule p1?", "f:4: 'p1?' needs the line 'memory c++'"},
        {"confree 1\ntarget gca\np1\np2\nschedule p1>p2",
         "f:5: 'p1>p2' needs the line 'memory c++'"},
        {"confree 1\ntarget gca\nmemory c++\np1\nschedule p1>p1",
         "f:5: 'p1>p1' needs two different processes"},
        {"confree 1\ntarget gca\nmemory c++\np1\nschedule p1>p2",
         "f:5: p2 is scheduled but not declared"},
        {"confree 1\ntarget gca\nmemory c++\np1\nschedule p1~", "f:5: 'p1~'"},
        {"confree 1\ntarget gca\nmemory arm", "f:3: unknown memory"},
        {"confree 1\ntarget gca\nsteps big",
         "f:3: unknown step size 'big'; choose paper or memory"},
        {"confree 1\ntarget gca\nmutant no-helping",
         "f:3: unknown mutant 'no-helping'; choose flag-always-raised"},
        {"confree 1\ntarget gca\nobject counter", "f:3: target gca takes no 'object' line"},
        {"confree 1\ntarget gca\ncheck speed", "f:3: unknown property 'speed'; choose validity"},
        {"confree 1\ntarget trace\np1 a", "f:3: target trace takes no 'p1' line"},
        {"confree 1\ntarget weak\np1 inc",
         "f:2: target weak needs a line 'object'; choose counter"},
        {"confree 1\ntarget weak\nobject counter\np1 add",
         "f:4: unknown operation 'add'; choose inc, dec, read or next"},
        {"confree 1\ntarget snapshot\nsteps paper", "f:3: target snapshot has no paper steps"},
        {"confree 1\ntarget one-shot-snapshot\np1 write write",
         "f:3: in target one-shot-snapshot, a process may call write only once"},
        {"confree 1\ntarget commit-adopt\np1 a b",
         "f:3: in target commit-adopt, a process proposes exactly one value"},
        {"confree 1\ntarget gca\np65", "f:3: the case exceeds the limit of 64 processes"},
        {"confree 1\ntarget gca\np1 a*100001",
         "f:3: the case exceeds the limit of 100000 operations"},
        {"confree 1\ntarget gca\np1\nschedule p1*99999999999999999999999",
         "f:4: the case exceeds the limit of 10000000 steps"}};
    for (const auto& [text, expected] : faults) {
        try {
            reread(text);
            ADD_FAILURE() << "accepted: " << text;
        } catch (const InputError& error) {
            EXPECT_EQ(error.in("f").substr(0, expected.size()), expected);
        }
    }
}

TEST(CaseFiles, EveryGeneratedMutatedAndCrossedCaseIsValidAndRunsTheSameFromItsText) {
    Random random(1);
    for (int i = 0; i < 1500; ++i) {
        const auto& target = random.pick(suite().targets());
        Case input = generate(target, random);
        for (int edits = i % 8; edits > 0; --edits) mutate(input, random);
        if (i % 3 == 0) input = cross(input, generate(target, random), random);
        const Case again = parse_case(to_text(input), suite());
        ASSERT_EQ(run(again).schedule(), run(input).schedule()) << to_text(input);
        ASSERT_EQ(violated(again), violated(input)) << to_text(input);
    }
}

}  // namespace
