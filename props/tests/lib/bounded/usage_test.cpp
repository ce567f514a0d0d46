// The interface, as programs use and misuse it.
#include <gtest/gtest.h>
#include <confree/confree.hpp>
#include <confree/examples/counter.hpp>

#include <algorithm>
#include <array>
#include <barrier>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <memory>
#include <numeric>
#include <sstream>
#include <string>
#include <thread>
#include <vector>

#include "heap.hpp"

namespace confree::tests {
namespace {

using examples::Counter;

/// Nothing here has a default constructor, and Op and Result have no assignment or comparison.
struct Notebook {
    struct Text {
        explicit Text(std::string words) : text(std::move(words)) {}
        const std::string text;
    };
    using Op = Text;
    using Result = Text;

    explicit Notebook(std::string first) : last(std::move(first)) {}
    static bool conflicts(const Op& /*a*/, const Op& /*b*/) { return true; }
    Result apply(const Op& op) { return Text(std::exchange(last, op.text)); }

    std::string last;
};

TEST(Usage, OperationsAndResultsMayOwnMemoryAndLackDefaultConstructors) {
    const auto page = [](int number) { return std::string(100, '.') + std::to_string(number); };
    const auto before = heap::live_bytes();
    {
        Universal<Notebook> notebook(3, Notebook(page(0)));
        for (int i = 0; i < 5000; ++i) {
            const Notebook::Op op(page(i + 1));
            ASSERT_EQ(notebook.process(i < 2000 ? i % 3 : i / 700 % 3).invoke(op).text, page(i));
        }
    }
    EXPECT_EQ(heap::live_bytes(), before);
}

TEST(Usage, BadIndicesAndMovedHandlesAreRefused) {
    EXPECT_THROW(Universal<Counter>(0), std::invalid_argument);
    Universal<Counter> counter(2, {7});
    EXPECT_THROW(counter.process(2), std::out_of_range);
    auto first = counter.process(1);
    auto second = std::move(first);
    // NOLINTNEXTLINE(bugprone-use-after-move)
    EXPECT_THROW(first.invoke(Counter::Op::next), std::logic_error);
    EXPECT_EQ(second.invoke(Counter::Op::next), 7);
}

TEST(Usage, AnIndexCanBeTakenAgainAHundredThousandTimesFromChangingThreads) {
    Universal<Counter> counter(2);
    long expected = 0;
    std::int64_t warm = 0;
    for (int thread = 0; thread < 100; ++thread) {
        std::thread([&] {
            for (int i = 0; i < 1000; ++i)
                ASSERT_EQ(counter.process(1).invoke(Counter::Op::next), expected++);
        }).join();
        if (thread == 0) warm = heap::live_bytes();
    }
    EXPECT_EQ(heap::live_bytes(), warm);
}

/// Before a process decides its round, the next one begins its call.
struct Nested : detail::BoundedSteps {
    static inline std::function<void()> begin_next_call;
    static inline std::size_t in_first_round = 0;

    static bool commits(auto& gca) {
        if (gca.position().round == 1) ++in_first_round;
        begin_next_call();
        return BoundedSteps::commits(gca);
    }
};

TEST(Usage, MoreThan64ProcessesCanMeetInOneRound) {
    constexpr std::size_t processes = 70;
    Universal<Counter, AtomicMemory, NoBackoff, Nested> counter(processes);
    std::vector<long> tickets;
    ProcessId waiting = processes;
    Nested::in_first_round = 0;
    Nested::begin_next_call = [&] {
        if (waiting > 0) tickets.push_back(*counter.process(--waiting).invoke(Counter::Op::next));
    };
    Nested::begin_next_call();
    EXPECT_EQ(Nested::in_first_round, processes);
    std::sort(tickets.begin(), tickets.end());
    std::vector<long> expected(processes);
    std::iota(expected.begin(), expected.end(), 0);
    EXPECT_EQ(tickets, expected);
}

template <std::uint64_t Origin>
struct From : detail::BoundedSteps {
    static constexpr std::uint64_t origin = Origin;
};

TEST(Usage, RoundsAndSequenceNumbersPassTwoToThe32) {
    Universal<Counter, AtomicMemory, Backoff, From<(std::uint64_t{1} << 32) - 1000>> counter(3);
    for (long i = 0; i < 9000; ++i) {
        ASSERT_EQ(counter.process(i < 3500 ? i % 2 : i / 500 % 3).invoke(Counter::Op::next), i);
    }
}

TEST(Usage, ObjectsComeAndGoWhileTheirThreadsLiveOn) {
    constexpr int objects = 200;
    constexpr long calls = 300;
    std::unique_ptr<Universal<Counter>> counter;
    std::barrier<> meet(3);
    const auto work = [&](ProcessId self) {
        for (int object = 0; object < objects; ++object) {
            meet.arrive_and_wait();
            auto outlives_its_object = counter->process(self);
            for (long i = 0; i < calls; ++i) outlives_its_object.invoke(Counter::Op::inc);
            meet.arrive_and_wait();
            meet.arrive_and_wait();
        }
    };
    const std::array threads{std::jthread(work, 0), std::jthread(work, 1)};
    const auto before = heap::live_bytes();
    for (int object = 0; object < objects; ++object) {
        counter = std::make_unique<Universal<Counter>>(3);
        meet.arrive_and_wait();
        meet.arrive_and_wait();
        EXPECT_EQ(counter->process(2).invoke(Counter::Op::read), 2 * calls);
        counter.reset();
        EXPECT_EQ(heap::live_bytes(), before);
        meet.arrive_and_wait();
    }
}

/// What the compiler in $CXX says of a program.
std::string diagnostics(const std::string& program) {
    // From version 16, GCC spreads the same notes over more lines.
    const std::string command =
        "flat=-fno-diagnostics-show-nesting; ${CXX:-c++} $flat -E -x c++ /dev/null >/dev/null 2>&1 "
        "|| flat=\n"
        "${CXX:-c++} $flat -std=c++20 -fsyntax-only -I '" CONFREE_SOURCE_DIR
        "/lib/include' -x c++ - 2>&1 <<'END'\n" +
        program + "END\n";
    const std::unique_ptr<FILE, int (*)(FILE*)> pipe(popen(command.c_str(), "r"), pclose);
    std::string text;
    for (int c = 0; pipe && (c = std::fgetc(pipe.get())) != EOF;) text += static_cast<char>(c);
    return text;
}

TEST(Usage, AnUnsuitableTypeGetsAShortErrorThatNamesWhatIsMissing) {
    const std::string types = "using Op = int; using Result = int;";
    const std::string apply = "int apply(int);";
    const std::string conflicts = "static bool conflicts(int, int);";
    const std::vector<std::pair<std::string, std::string>> lacking{
        {"T::Op", "using Result = int;" + apply + conflicts},
        {"T::Result", "using Op = int;" + apply + conflicts},
        {"object.apply(op)", types + conflicts},
        {"T::conflicts(op, op)", types + apply},
        {"copyable", types + apply + conflicts + "std::atomic<int> pinned;"}};
    const std::array constructions{"WeakUniversal", "HelpingUniversal", "Universal"};
    std::ostringstream program;
    program << "#include <confree/confree.hpp>\n";
    for (std::size_t i = 0; i < 3 * lacking.size(); ++i) {
        program << "struct Mine" << i << " {" << lacking[i / 3].second << "};\n"
                << "confree::" << constructions[i % 3] << "<Mine" << i << ">* shared" << i << ";\n";
    }
    const auto text = diagnostics(program.str());
    std::size_t errors = 0;
    for (auto at = text.find("error:"); at != std::string::npos;) {
        const auto end = text.find("error:", at + 1);
        const auto error = text.substr(at, end - at);
        at = end;
        // GCC 16 also says why a type cannot be copied.
        if (errors > 12 && error.starts_with("error: use of deleted function")) continue;
        EXPECT_NE(error.find(lacking.at(errors++ / 3).first), std::string::npos) << error;
        EXPECT_LE(std::count(error.begin(), error.end(), '\n'), 25) << error;
    }
    EXPECT_EQ(errors, 3 * lacking.size()) << text;
}

}  // namespace
}  // namespace confree::tests
