// What each compiler lets the simulator see: subjects/ordinary/sightings.cpp, and random programs.
#include <random>

#include "ordinary.hpp"

namespace {

class Accesses : public Ordinary {
protected:
    /// Makes `program` from those sources.
    void build(const std::string& compiler, const std::string& arguments) {
        const Ran ran = run(driver_with(compiler) + " -std=c++20 " + arguments + " -o built");
        ASSERT_EQ(ran.status, 0) << ran.out;
        program = "./built";
    }

    void expect_what_every_build_sees() const {
        for (const char* name :
             {"returned", "odd-widths", "own-local", "expected-value", "tree-links", "list-links",
              "cast", "error-text", "inlined-builtin", "string-stream", "stream-buffer", "lines",
              "thread-object", "fresh-block", "timestamps"}) {
            expect_told_apart(name, "data-race", "--runs 500");
        }
        for (const char* name : {"as-shipped", "padded-value", "sync-builtin", "fence-instruction"})
            expect_told_apart(name, "assertion", "--runs 500");
        for (const char* name : {"past-the-end", "within-padding"})
            expect_told_apart(name, "out-of-bounds", "--runs 20");
        expect_told_apart("ended-thread", "use-after-free", "--runs 20");
        expect_told_apart("breakpoint", "exception", "--runs 20");
    }
};

TEST_F(Accesses, ThatTheCompilersHooksSkipAreSeen) {
    expect_what_every_build_sees();
    expect_told_apart("timestamps", "data-race", "--runs 500 --memory sequential");
    expect_told_apart("sync-builtin", "assertion", "--runs 500 --memory store-buffer");
    EXPECT_TRUE(with("-- past-the-end wrong").says("from offset 136 of a block of 96 that p1"));
}

TEST_F(Accesses, WithThePassIncludeDeadLocalsAndAssemblyIsRefused) {
    build("clang++", "-O1 -DNDEBUG " + subject("main.cpp") + subject("sightings.cpp"));
    expect_what_every_build_sees();
    for (const char* name : {"returned-frame", "stack-argument", "left-scope"})
        expect_told_apart(name, "use-after-free", "--runs 100");
    EXPECT_TRUE(with("-- returned-frame wrong").says("used p1's local job at sightings.cpp:"));
    EXPECT_EQ(search("assembly", "--runs 5")["verdict"], "ok");
    const Ran refused = with("-- assembly touches-memory");
    EXPECT_EQ(refused.status, 2);
    EXPECT_TRUE(refused.says("at sightings.cpp:") && refused.says("assembly that touches memory"));
}

TEST_F(Accesses, ThatABuildCannotSeeAreNamedInItsVerdict) {
    write("empty.cpp", "#include <thread>\nint main() { std::thread([] {}).join(); }\n");
    build("clang++", "empty.cpp");
    EXPECT_EQ(search("", "--runs 5")["unseen"], Texts());
    EXPECT_FALSE(with("--runs 5").says("cannot see"));
    write("own.cpp", "asm(\"bump: incl (%rdi); ret\");\n");
    build("clang++", "empty.cpp own.cpp");
    EXPECT_TRUE(with("--runs 5").says("functions that are written in assembly"));
    for (const char* compiler : {"g++", "clang++ CONFREE_PASS=0"}) {
        build(compiler, "empty.cpp");
        EXPECT_NE(search("", "--runs 5")["unseen"].dump().find("assembly"), std::string::npos);
        EXPECT_TRUE(with("--runs 5").says("This build cannot see the accesses of inline assembly"));
    }
}

TEST_F(Accesses, AnAssignmentToABaseLeavesItsTailPaddingAlone) {
    write("tail.cpp", R"(#include <cassert>
#include <thread>
struct Base { Base() {} long a = 1; char c = 1; };
struct Derived : Base { char d = 1; } shared;
Base fresh() { return {}; }
int main(int count, char**) {
    std::thread other([] { static_cast<Base&>(shared) = fresh(); });
    (count > 2 ? shared.c : shared.d) = 7;
    other.join();
    assert(count > 2 || shared.d == 7);
}
)");
    for (const char* compiler : {"g++", "clang++"}) {
        build(compiler, "tail.cpp");
        expect_told_apart("base", "data-race", "--runs 20");
    }
}

TEST_F(Accesses, ALoopThatEndsIsNoLivelock) {
    expect_told_apart("skips-lines", "livelock", "--runs 5");
    EXPECT_EQ(search("many-tries", "--runs 2")["verdict"], "ok");
}

/// The source of seeded random programs, of which `main` runs the one that its argument names. In
/// each, two threads use variables of several shapes, some under a lock or behind a flag.
std::string random_programs(int count) {
    // `@` stands for the prefix of a variable, which is a global, a local of `main` or on the heap.
    const Texts statements{"@word = 1;",
                           "sum += @word;",
                           "static_cast<void>(@word + 1);",
                           "@low = 1;",
                           "sum += @high;",
                           "@wide += 1;",
                           "@triple = made();",
                           "sum += taken(@triple);",
                           "sum += @triple.b;",
                           "for (int i = 0; i < none; ++i) sum += @word;",
                           "@word = 2; @word = 0;",
                           "std::memset(@text, 1, 3);",
                           "sum += @text[2];",
                           "@text[3] = 1;"};
    const Texts guards{"#",
                       "pthread_mutex_lock(&lock); # pthread_mutex_unlock(&lock);",
                       "pthread_mutex_lock(&lock); # pthread_mutex_unlock(&lock);",
                       "# flag.store(1, memory_order_release);",
                       "flag.exchange(2, memory_order_relaxed); #",
                       "if (flag.load(memory_order_acquire) == 1) { # }",
                       "if (flag.load(memory_order_relaxed) != 0) { # }"};
    const Texts owners{"global.", "local->", "block->"};
    std::mt19937 random(1);
    const auto pick = [&](const Texts& among) { return among[random() % among.size()]; };
    std::string source = R"(#include <pthread.h>
#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <cstring>
using namespace std;
struct Triple { long a, b, c; };
struct Data { int word; unsigned low : 12, high : 12; long double wide; Triple triple; char text[5]; };
Data global, *block;
atomic<int> flag;
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
int none, chosen;
Triple made() { return {1, 2, 3}; }
long taken(Triple given) { return given.a; }
long part(int number, Data* local) {
long sum = 0;
switch (number) {
)";
    for (int number = 0; number < count; ++number) {
        const std::string owner = pick(owners);
        for (const int thread : {0, 1}) {
            source += "case " + std::to_string(2 * number + thread) + ":\n";
            for (int line = 0; line < 3; ++line) {
                std::string text = pick(guards);
                text.replace(text.find('#'), 1, pick(statements));
                while (text.find('@') != std::string::npos) text.replace(text.find('@'), 1, owner);
                source += text + "\n";
            }
            source += "break;\n";
        }
    }
    return source + R"(}
return sum;
}
int main(int, char** words) {
Data local{};
block = new Data{};
chosen = 2 * atoi(words[1]);
pthread_t other;
pthread_create(&other, nullptr, [](void* at) { return (void*)part(chosen, (Data*)at); }, &local);
const long own = part(chosen + 1, &local);
void* theirs;
pthread_join(other, &theirs);
printf("%ld %ld", own, (long)theirs);
}
)";
}

TEST_F(Accesses, OfRandomProgramsGetOneVerdictFromBothCompilersAtEachLevel) {
    constexpr int count = 24;
    write("random.cpp", random_programs(count));
    std::vector<nlohmann::json> first;
    for (const char* compiler : {"g++", "clang++"}) {
        for (const char* level : {"-O0", "-O1", "-O2", "-O3"}) {
            build(compiler, std::string(level) + " -w random.cpp");
            for (int number = 0; number < count; ++number) {
                const auto found = search(std::to_string(number), "--strategy exhaustive");
                const bool passes = found["verdict"] == "ok";
                first.push_back(passes ? found["printed"] : found["violated"]);
                EXPECT_EQ(first.back(), first[number]) << compiler << level << ", " << number;
            }
        }
    }
    const auto racy = std::count(first.begin(), first.begin() + count, Texts{"data-race"});
    EXPECT_TRUE(racy >= count / 5 && racy <= count - count / 5) << racy;
}

}  // namespace
