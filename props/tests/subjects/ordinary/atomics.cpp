#include <array>
#include <atomic>
#include <cstdio>
#include <cstring>
#include <memory>

#include "scenario.hpp"

namespace {

using enum std::memory_order;

struct Mailbox {
    int letter = 0;
    std::atomic<bool> full_ = false;
} mailbox;

const Scenario message("message", [](bool wrong) {
    together([] { mailbox.letter = 7, mailbox.full_.store(true, release); },
             [=] {
                 while (!(wrong ? mailbox.full_.load(relaxed) : mailbox.full_.load(acquire)))
                     continue;
                 assert(mailbox.letter == 7);
             });
});

const Scenario crossing("crossing", [](bool fenced) {
    std::atomic<int> x = 0;
    std::atomic<int> y = 0;
    std::array<int, 2> seen{};
    const auto side = [&](auto& own, auto& other, int& into) {
        own.store(1, relaxed);
        if (fenced) std::atomic_thread_fence(seq_cst);
        into = other.load(relaxed);
    };
    together([&] { side(x, y, seen[0]); }, [&] { side(y, x, seen[1]); });
    std::printf("%d%d", seen[0], seen[1]);
});

const Scenario weak_once("weak", [](bool wrong) {
    std::atomic<short> cell = 1;
    std::atomic<std::array<char, 4>> packed{};
    together([&] {
        short one = 1;
        std::array<char, 4> zero{};
        assert(packed.compare_exchange_strong(zero, {1}));
        assert(wrong ? cell.compare_exchange_weak(one, 2) : cell.compare_exchange_strong(one, 2));
    });
});

template <class T>
void add_to_wide(bool wrong) {
    std::atomic<T> cell{};
    const auto add = [&] {
        T old = cell.load();
        if (wrong) return cell.store({old[0] + 1, old[1] - 1});
        while (!cell.compare_exchange_weak(old, {old[0] + 1, old[1] - 1})) continue;
    };
    together(add, add);
    assert(cell.exchange({}) == (T{2, -2}));
}
const Scenario sixteen("sixteen-bytes", add_to_wide<std::array<long, 2>>);
const Scenario odd_size("odd-size", add_to_wide<std::array<int, 5>>);

const Scenario builtins("builtins", [](bool wrong) {
    int count = 0;
    unsigned char bits = 0xF0;
    together(
        [&] {
            __sync_fetch_and_add(&count, 1), __atomic_fetch_nand(&bits, 0x30, __ATOMIC_RELAXED);
        },
        [&] { wrong ? ++count : ++std::atomic_ref(count); });
    assert(count == 2 && bits == 0xCF);
    count = 5;
    assert(std::atomic_ref(count).load(relaxed) == 5);
});

const Scenario neighbours("neighbours", [](bool wrong) {
    std::array<char, 16> bytes{};
    together([&] { std::memset(&bytes[1], 1, wrong ? 10 : 9); }, [&] { bytes[0] = bytes[10] = 2; });
    assert(bytes[9] == 1);
});

const Scenario notify("notify", [](bool wrong) {
    std::atomic<long> gate = 0;
    const auto waiter = [&] { gate.wait(0, relaxed); };
    together(waiter, waiter,
             [&] { gate.store(1, relaxed), wrong ? gate.notify_one() : gate.notify_all(); });
});

const Scenario spin_lock("spin-lock", [](bool wrong) {
    std::atomic_flag lock;
    int turn = 0;
    const auto take = [&](char name) {
        while (lock.test_and_set(acquire)) std::this_thread::yield();
        std::putchar(name);
        if (++turn < 2 || !wrong) lock.clear(release);
    };
    together([&] { take('a'); }, [&] { take('b'); }, [&] { take('c'); });
});

// It looks like a spin for a long time, and is none.
const Scenario patient("patient", [](bool wrong) {
    std::atomic<bool> never = false;
    together([&] {
        for (unsigned turns = 0; (turns < 3000 || wrong) && !never.load(); turns += wrong ? 0 : 1)
            continue;
    });
});

const Scenario backs_off("backs-off", [](bool wrong) {
    std::atomic<bool> ready = false;
    together([&] { ready = !wrong; },
             [&] {
                 for (long turns = 0; !ready; ++turns) {
                     if (turns % 1'000'003 > 8) std::this_thread::yield();
                 }
             });
});

// Each turn of its loop changes memory, and changes it back.
const Scenario courteous("courteous", [](bool wrong) {
    std::atomic<int> wanting = 0;
    const auto visit = [&](bool leaves) {
        while (++wanting != 1) --wanting;
        if (leaves) --wanting;
    };
    together([&] { visit(true); }, [&] { visit(!wrong); });
    for (int turn = 0; turn < 600; ++turn) wanting = turn % 2;
});

const Scenario gives_up("gives-up", [](bool wrong) {
    std::atomic<bool> ready = false;
    together([&] { ready = true; },
             [&] {
                 for (int turns = 0; !ready; turns += wrong ? 1 : 0) assert(turns < 100);
             });
});

const Scenario plain_flag("plain-flag", [](bool wrong) {
    volatile bool ready = false;
    std::jthread waiter([&] {
        while (wrong && !ready) continue;
    });
    together([&] { ready = true; });
});

const Scenario owners("owners", [](bool wrong) {
    auto first = std::make_shared<int>(1);
    std::atomic<std::shared_ptr<int>> slot(first);
    const std::weak_ptr<int> watcher = first;
    together([&, own = first] { assert(*own == 1 && *slot.load() > 0); },
             [&] {
                 if (const auto alive = watcher.lock(); alive && wrong) *alive = 1;
             });
});

// An address is all that this compares, so it needs a block that comes back.
const Scenario same_address("same-address", [](bool wrong) {
    std::atomic<int*> current = new int;
    std::atomic<int> version = 0;
    together(
        [&] {
            const int* before = current;
            const int first = version;
            const int second = version;
            if (wrong && current == before) assert(second - first < 2);
        },
        [&] {
            delete current.exchange(nullptr);
            ++version, ++version;
            current = new int;
        });
    delete current;
});

const Scenario mixed_sizes("mixed-sizes", [](bool /*wrong*/) {
    alignas(8) std::array<int, 2> halves{};
    together(
        [&] { __atomic_store_n(halves.data(), 1, __ATOMIC_SEQ_CST); },
        [&] { __atomic_store_n(reinterpret_cast<long*>(halves.data()), 2, __ATOMIC_SEQ_CST); });
});

}  // namespace
