#include "ordinary.hpp"

namespace {

using Usage = Ordinary;

const std::string compiler = built("confree-c++");

TEST_F(Usage, AReportNamesVariablesAndLinesInTheTerminalAndOnThePage) {
    const Ran ran = with("--html page -- message wrong");
    EXPECT_EQ(ran.status, 1);
    for (const Ran& told : {ran, run("cat page")}) {
        EXPECT_TRUE(told.says("store mailbox.full_ (release) ← 1 (atomics.cpp:")) << told.out;
        EXPECT_TRUE(told.says("On mailbox.letter: p2 wrote it at atomics.cpp:"));
        EXPECT_TRUE(told.says("that load is relaxed and needs acquire"));
    }
    EXPECT_FALSE(ran.says(" x1"));
    const Ran stuck = with("-- lock-order wrong");
    EXPECT_TRUE(stuck.says("for far, which p3 took at blocking.cpp:") &&
                stuck.says("for near, which p2 took at"))
        << stuck.out;
    EXPECT_TRUE(with("-- thrown wrong").says("std::out_of_range"));
    EXPECT_TRUE(with("-- nothing").says("status 2, saying: no such scenario"));
}

TEST_F(Usage, ACaseKeepsTheArgumentsAndTheModelAndNoPath) {
    EXPECT_EQ(
        with("explore --memory store-buffer --out found -- echo 'A b' '' '#%é' --json").status, 1);
    const Ran text = run("cat found");
    EXPECT_TRUE(
        text.says("memory store-buffer\nrevision 2\narguments echo A%20b % %23%25%c3%a9 --json\n"))
        << text.out;
    EXPECT_FALSE(text.says("ordinary"));
    EXPECT_TRUE(with("replay found").says("Printed: [A b][][#%é][--json]"));
    EXPECT_EQ(with("shrink found").status, 1);
    write("bad", "confree 1\ntarget program\narguments 100%\n");
    EXPECT_TRUE(with("replay bad").says("bad:3: in '100%', '%' needs two hexadecimal digits"));
    EXPECT_EQ(with("replay found -- echo").status, 2);
}

TEST_F(Usage, WhatTheSimulatorCannotControlIsRefusedByName) {
    for (const auto& [scenario, cause] : {std::pair{"outside", "it calls fopen"},
                                          {"outside reads", "it calls read"},
                                          {"mixed-sizes", "atomic accesses of different sizes"},
                                          {"crowd too-many", "more than 63 threads"}}) {
        const Ran ran = with(std::string("--json -- ") + scenario);
        EXPECT_EQ(ran.status, 2) << scenario;
        EXPECT_TRUE(ran.says(cause) && ran.says(".cpp:")) << ran.out;
    }
    EXPECT_NE(run("test -e file").status, 0);
    EXPECT_EQ(with("--runs 20 -- crowd").status, 0);
}

TEST_F(Usage, AProgramWithoutAThreadIsNoPass) {
    const Ran ran = with("--runs 5 -- lonely");
    EXPECT_EQ(ran.status, 3);
    EXPECT_TRUE(ran.says("started no thread")) << ran.out;
}

TEST_F(Usage, TheCompilerSaysWhatItCannotBuild) {
    write("lacking.cpp", "int absent(int);\nint main() { return absent(1); }\n");
    EXPECT_TRUE(run(compiler + " lacking.cpp").says("undefined reference to 'absent(int)'"));
    EXPECT_TRUE(run(compiler + " -fsanitize=address lacking.cpp").says("cannot be combined"));
    EXPECT_TRUE(run(compiler + " lacking.cpp -o lacking.cpp").says("would replace the input"));
    EXPECT_TRUE(run("CXX=absent " + compiler + " lacking.cpp").says("no compiler 'absent'"));
    EXPECT_EQ(run("ls").out, "lacking.cpp\n");
}

TEST_F(Usage, AStringIsCheckedUnderOlderStandardsToo) {
    write(
        "old.cpp",
        "#include <string>\n#include <thread>\nstd::string text;\nvoid add() { text += \"ab\"; }\n"
        "int main() { std::thread other(add); add(); other.join(); }\n");
    const Ran ran = run(compiler + " -std=c++11 old.cpp && ./a.out");
    EXPECT_TRUE(ran.says("Violated data-race: On text")) << ran.out;
}

TEST_F(Usage, ClangBuildsItWithoutOptimisationAndAsAFuzzTarget) {
    const std::string clang = driver_with("clang++") + " -std=c++20 ";
    const Ran compiled =
        run(clang + "-c " + subject("main.cpp") + subject("atomics.cpp") + "&& " + clang +
            "*.o -o 'by clang' && " + clang + "-fsanitize=fuzzer *.o -o fuzzer");
    ASSERT_EQ(compiled.status, 0) << compiled.out;
    program = "'./by clang'";
    for (const char* name : {"weak", "sixteen-bytes"}) expect_told_apart(name, "assertion");
    for (const char* name : {"message", "builtins", "neighbours"})
        expect_told_apart(name, "data-race");
    expect_told_apart("spin-lock", "livelock");
    EXPECT_EQ(all_printed("spin-lock").size(), 6U);
    EXPECT_TRUE(with("-- builtins wrong").says("On count: "));

    EXPECT_EQ(run("./fuzzer -seed=1 -runs=3000 -ignore_remaining_args=1 odd-size").status, 0);
    const Ran crashed =
        run("./fuzzer -seed=1 -runs=50000 -exact_artifact_path=crash -ignore_remaining_args=1 "
            "odd-size wrong");
    EXPECT_TRUE(crashed.says("Violated assertion")) << crashed.out;
    EXPECT_EQ(with("replay crash").status, 1);
}

}  // namespace
