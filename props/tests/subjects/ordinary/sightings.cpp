// Accesses that ThreadSanitizer's own hooks would miss or invent. The tests build this file with
// each compiler.
#include <array>
#include <atomic>
#include <chrono>
#include <cstdlib>
#include <list>
#include <map>
#include <sstream>
#include <stdexcept>

#include "scenario.hpp"

namespace {

constexpr auto unordered = std::memory_order_relaxed;

/// Runs both at once if `wrong`, and else one after the other.
template <class First, class Second>
void overlapping(bool wrong, const First& first, const Second& second) {
    std::thread other(first);
    if (!wrong) other.join();
    second();
    if (wrong) other.join();
}

const Scenario returned("returned", [](bool wrong) {
    static std::chrono::steady_clock::time_point last_seen;
    const auto stamp = [] { last_seen = std::chrono::steady_clock::now(); };
    overlapping(wrong, stamp, stamp);
});

const Scenario odd_widths("odd-widths", [](bool wrong) {
    static long double sum;
    overlapping(
        wrong, [] { sum = 1; }, [] { assert(sum < 2); });
});

const Scenario own_local("own-local", [](bool wrong) {
    struct {
        std::array<int, 2> slots{};
        std::atomic<bool> full = false;
    } box;
    std::thread reader([&] { assert(!box.full.load() || box.slots[1] == 7); });
    box.slots[1] = 7;
    box.full.store(true, wrong ? unordered : std::memory_order_release);
    reader.join();
});

const Scenario expected_value("expected-value", [](bool wrong) {
    std::atomic<int> leader = 1;
    int expected = 0;
    const auto stand = [&] { leader.compare_exchange_strong(expected, 2, unordered); };
    overlapping(wrong, stand, stand);
});

const Scenario tree_links("tree-links", [](bool wrong) {
    std::map<int, int> prices{{1, 1}, {5, 5}, {9, 9}};
    overlapping(
        wrong, [&] { prices[7] = 7; }, [&] { assert(prices.count(8) == 0); });
});

const Scenario list_links("list-links", [](bool wrong) {
    std::list<int> numbers{1, 2, 3};
    const auto second = std::next(numbers.begin());
    overlapping(
        wrong, [&] { numbers.reverse(); }, [&] { assert(*std::next(second) != 2); });
});

const Scenario string_stream("string-stream", [](bool wrong) {
    std::ostringstream log;
    const auto write = [&] { log << 1; };
    overlapping(wrong, write, write);
});

const Scenario stream_buffer("stream-buffer", [](bool wrong) {
    std::ostringstream log;
    log << "begun";
    const auto write = [&] { log.put('x'); };
    overlapping(wrong, write, write);
});

const Scenario lines("lines", [](bool wrong) {
    std::istringstream input("a\nb\nc\n");
    const auto read = [&] {
        std::string line;
        std::getline(input, line);
    };
    overlapping(wrong, read, read);
});

const Scenario thread_object("thread-object", [](bool wrong) {
    std::thread idle([] {});
    overlapping(
        wrong, [&] { static_cast<void>(idle.joinable()); }, [&] { idle.join(); });
});

const Scenario padded_value("padded-value", [](bool wrong) {
    struct Phase {
        char step;
        int round;
    };
    std::atomic<Phase> phase{Phase{1, 0}};
    together([&] { phase = Phase{2, 0}; }, [&] { assert(!wrong || phase.load().step == 2); });
});

const Scenario cast("cast", [](bool wrong) {
    struct Shape {
        virtual ~Shape() = default;
    };
    struct Circle : Shape {};
    Circle circle;
    Shape* volatile shape = &circle;
    overlapping(
        wrong, [&] { [[maybe_unused]] auto* volatile found = dynamic_cast<Circle*>(shape); },
        [&] { circle.~Circle(), new (&circle) Circle; });
});

const Scenario error_text("error-text", [](bool wrong) {
    std::runtime_error last("first");
    overlapping(
        wrong, [&] { assert(last.std::runtime_error::what() != nullptr); },
        [&] { last = std::runtime_error("second"); });
});

const Scenario inlined_builtin("inlined-builtin", [](bool wrong) {
    static std::array<char, 8> bytes;
    const auto clear = [] { __builtin_mempcpy(bytes.data(), "abc", 4); };
    overlapping(wrong, clear, clear);
});

const Scenario fresh_block("fresh-block", [](bool wrong) {
    std::atomic<char*> spare = nullptr;
    together(
        [&] {
            spare.store(static_cast<char*>(std::malloc(1 << 16)),
                        wrong ? unordered : std::memory_order_release);
        },
        [&] {
            if (char* const block = spare.load()) block[60'000] = 'x';
        });
});

// The readings of the clock lie between the fences, and must not connect them.
const Scenario timestamps("timestamps", [](bool wrong) {
    int letter = 0;
    std::atomic<bool> sent = false;
    std::atomic<bool> relayed = false;
    together(
        [&] {
            letter = 1;
            std::atomic_thread_fence(std::memory_order_release);
            std::chrono::steady_clock::now();
            sent.store(true, unordered);
        },
        [&] {
            if (!sent.load(unordered)) return;
            if (!wrong) std::atomic_thread_fence(std::memory_order_acq_rel);
            relayed.store(true, unordered);
        },
        [&] {
            if (!relayed.load(unordered)) return;
            std::chrono::steady_clock::now();
            std::atomic_thread_fence(std::memory_order_acquire);
            assert(letter == 1);
        });
});

const Scenario as_shipped("as-shipped", [](bool wrong) {
    bool sanitized = false;
#ifdef __SANITIZE_THREAD__
    sanitized = true;
#elif defined __has_feature
#if __has_feature(thread_sanitizer)
    sanitized = true;
#endif
#endif
    together([&] { assert(sanitized == wrong); });
});

/// Each thread stores, passes one kind of barrier and loads. The mistake is to read the cycle
/// counter in its place.
template <void (*Barrier)()>
void store_then_load(bool wrong) {
    std::array<std::atomic<int>, 2> wants{};
    std::array<int, 2> saw{};
    const auto enter = [&](std::size_t self) {
        wants[self].store(1, unordered);
        wrong ? assert(__builtin_ia32_rdtsc() != 0) : Barrier();
        saw[self] = wants[1 - self].load(unordered);
    };
    together([&] { enter(0); }, [&] { enter(1); });
    assert(saw[0] + saw[1] != 0);
}

void sync_builtin() {
    int local = 0;
    __sync_fetch_and_add(&local, 1);
}

void fence_instruction() { asm volatile("pause; mfence" ::: "memory"); }

const Scenario by_builtin("sync-builtin", store_then_load<sync_builtin>);
const Scenario by_instruction("fence-instruction", store_then_load<fence_instruction>);

const Scenario past_the_end("past-the-end", [](bool wrong) {
    using Row = std::array<long, 6>;
    Row* const rows = new Row[2]{};
    Row* const next = new Row[2]{};
    together([&] { rows[wrong ? 2 : 1][5] = next[0][0]; });
    delete[] rows;
    delete[] next;
});

const Scenario within_padding("within-padding", [](bool wrong) {
    char* const text = new char[5]{};
    together([&] { assert(text[wrong ? 5 : 4] == 0); });
    delete[] text;
});

const Scenario ended_thread("ended-thread", [](bool wrong) {
    int lasting = 0;
    int* volatile left = nullptr;
    together([&] {
        int local = 0;
        left = wrong ? &local : &lasting;
    });
    *left = 1;
});

// Only the pass sees the next four.

[[gnu::noinline]] std::thread start_on_local(std::atomic<bool>& go, bool wrong) {
    const int job = 5;
    return std::thread([&go, wrong, copy = job, address = &job] {
        go.wait(false);
        assert((wrong ? *address : copy) == 5);
    });
}

const Scenario returned_frame("returned-frame", [](bool wrong) {
    std::atomic<bool> go = false;
    std::thread worker = start_on_local(go, wrong);
    go = true;
    go.notify_one();
    worker.join();
});

const Scenario stack_argument("stack-argument", [](bool wrong) {
    static std::thread worker;
    static std::atomic<bool> go;
    const auto start = [wrong](std::array<long, 9> job) {
        worker = std::thread([wrong, &job] { go.wait(false), assert(!wrong || job[0] == 1); });
    };
    start({1});
    go = true;
    go.notify_one();
    worker.join();
});

const Scenario left_scope("left-scope", [](bool wrong) {
    std::thread worker;
    {
        const volatile int job = 5;
        worker = std::thread([&job] { assert(job == 5); });
        if (!wrong) worker.join();
    }
    if (wrong) worker.join();
});

const Scenario assembly("assembly", [](bool touches_memory) {
    static int word;
    together([&] {
        asm volatile("pause; mfence" : "+m"(word) : : "memory");
        long first = 1;
        long second = 2;
        asm volatile("xchg{q|} {%0, %1|%1, %0}" : "+r"(first), "+r"(second));
        if (touches_memory) asm volatile(".Lagain%=: lock incl (%0)" : : "r"(&word) : "memory");
    });
});

const Scenario breakpoint("breakpoint", [](bool wrong) {
    together([&] {
        if (wrong) asm volatile("int3");
    });
});

// Loops that end, though no hook sees them get any further.

const Scenario skips_lines("skips-lines", [](bool wrong) {
    static std::wistringstream input(std::wstring(1500, L'\n'));
    std::atomic<bool> stop = false;
    together([&] {
        while (!stop && (wrong || input.ignore(100, L'\n').good())) continue;
    });
});

const Scenario many_tries("many-tries", [](bool /*wrong*/) {
    std::atomic<bool> answered = false;
    together([&] {
        for (int tries = 0; tries < 100'000 && !answered; ++tries) std::this_thread::yield();
    });
});

}  // namespace
