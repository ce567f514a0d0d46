// confree-c++ as the compiler of a build.
#include "ordinary.hpp"

namespace {

class Driver : public Ordinary {
protected:
    void SetUp() override {
        write("tally.c", "void add(int* tally) { int class = 1; *tally += class; }\n");
        write("test.cpp",
              "#include <thread>\nextern \"C\" void add(int*);\n"
              "int main() { int n = 0; std::thread t(add, &n); add(&n); t.join(); }\n");
    }

    void expect_race(const std::string& commands) const {
        const Ran ran = run(commands);
        EXPECT_TRUE(ran.says("Violated data-race")) << commands << "\n" << ran.out;
    }

    const std::string driver = built("confree-c++");
};

TEST_F(Driver, TakesResponseFilesAndTheOptionsOfRealBuilds) {
    write("inner", "\xEF\xBB\xBF-o 'a b'\r\n");
    write("outer",
          "-std=c++20 -O2 test.cpp tally.c @inner -MMD -MF made.d -Wl,--no-undefined\n"
          "-lstdc++ -Wp,-D_FORTIFY_SOURCE=2 --coverage -Xlinker -s");
    expect_race(driver + " @outer && './a b'");
    EXPECT_TRUE(run("cat made.d").says("a\\ b:"));
    write("loop", "@loop");
    for (const auto& [file, cause] :
         {std::pair{"absent", "No such file"}, {"loop", "names itself"}}) {
        const Ran ran = run(driver + " @" + file);
        EXPECT_EQ(ran.status, 2);
        EXPECT_TRUE(ran.says(cause)) << ran.out;
    }
}

TEST_F(Driver, OptimisesASourceThatGccCannotCompileOtherwiseAndSaysSo) {
    write(
        "folded.c",
        R"(static inline __attribute__((always_inline)) void mark(int n) { __asm__("# %0" : : "i"(n)); }
void add(int* tally) { mark(1), (void)tally; }
)");
    const Ran ran = run(driver_with("g++") + " -O2 test.cpp folded.c && ./a.out --runs 5");
    EXPECT_TRUE(ran.says("accesses that the optimiser has merged")) << ran.out;
}

TEST_F(Driver, IsACompilerForCMake) {
    write("CMakeLists.txt",
          "cmake_minimum_required(VERSION 3.25)\nproject(tally C CXX)\n"
          "add_library(tally STATIC tally.c)\nadd_executable(tally_test test.cpp)\n"
          "target_link_libraries(tally_test tally)\n");
    expect_race("cmake -B out -G Ninja -DCMAKE_BUILD_TYPE=Release -DCMAKE_C_COMPILER=" + driver +
                " -DCMAKE_CXX_COMPILER=" + driver + " && cmake --build out && out/tally_test");
}

TEST_F(Driver, CompilesCAsCWithItsThreadsAndAtomics) {
    write("threads.c", R"(#include <assert.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <threads.h>
mtx_t lock;
cnd_t changed;
atomic_int owner;
int add(void* given) {
    int* count = given;
    mtx_lock(&lock), ++*count, cnd_signal(&changed), mtx_unlock(&lock);
    return 7;
}
int main(int argc, char** argv) {
    int* count = calloc(1, sizeof *count);
    int result, nobody = 0;
    thrd_t other;
    mtx_init(&lock, mtx_recursive), cnd_init(&changed);
    assert(thrd_create(&other, add, count) == thrd_success);
    for (mtx_lock(&lock); *count == 0;) cnd_wait(&changed, &lock);
    assert(mtx_trylock(&lock) == thrd_success && thrd_join(other, &result) == thrd_success);
    assert(result == 7 && (argc < 3 || atomic_compare_exchange_weak(&owner, &nobody, 1)));
}
)");
    program = "./a.out";
    for (const char* compiler : {"gcc", "clang++"}) {
        const Ran ran = run(driver_with(compiler) + " -O1 threads.c");
        ASSERT_EQ(ran.status, 0) << ran.out;
        expect_told_apart("weak", "assertion", "--runs 300");
    }
}

TEST_F(Driver, LetsNoPlainObjectHideARaceInSilence) {
    const Ran ran = run("gcc -fPIC -c tally.c && ar rc libtally.a tally.o && " + driver +
                        " test.cpp -L. -ltally && ./a.out --runs 20");
    EXPECT_TRUE(ran.says("cannot see the accesses of libtally.a")) << ran.out;

    write("bump.hpp", "inline void bump(int* n) { ++*n; }\n");
    write("plain.cpp", "#include \"bump.hpp\"\nvoid unrelated(int* n) { bump(n); }\n");
    write("add.cpp", "#include \"bump.hpp\"\nextern \"C\" void add(int* n) { bump(n); }\n");
    expect_race("g++ -fPIC -c plain.cpp && " + driver + " plain.o add.cpp test.cpp && ./a.out");
}

TEST_F(Driver, AFaultInTheFirstRunOfAFuzzTargetLeavesACrashFile) {
    write("fault.cpp",
          "#include <thread>\nint* volatile nowhere;\n"
          "int main() { std::thread([] { *nowhere = 1; }).join(); }\n");
    const std::string clang = driver_with("clang++");
    const Ran built = run(clang + " -c fault.cpp && " + clang + " fault.o && " + clang +
                          " -fsanitize=fuzzer fault.o -o fuzzer");
    ASSERT_EQ(built.status, 0) << built.out;
    EXPECT_NE(run("./fuzzer -seed=1 -runs=100 -exact_artifact_path=crash").status, 0);
    EXPECT_TRUE(run("./a.out replay crash").says("Violated exception"));
}

}  // namespace
