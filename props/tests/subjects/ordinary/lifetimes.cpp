#include <pthread.h>
#include <unistd.h>

#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <random>
#include <sstream>
#include <vector>

#include "scenario.hpp"

namespace {

int runs = 0;
std::vector<int> kept{1};
std::atomic<int> alive = 0;

struct Counted {
    Counted() { ++alive; }
    ~Counted() { --alive; }
    int uses = 5;
};

thread_local Counted own;

const Scenario afresh("afresh", [](bool wrong) {
    assert(++runs == 1 && kept.size() == 1);
    together([] { kept.push_back(2); });
    assert(!wrong);
});

const Scenario locals("locals", [](bool wrong) {
    static Counted common;
    pthread_key_t key;
    pthread_key_create(&key, [](void* value) { delete static_cast<Counted*>(value); });
    const auto use = [&] {
        errno = 0;
        pthread_setspecific(key, new Counted);
        assert(errno == 0 && (wrong ? common : own).uses++ >= 5 && own.uses <= 6);
        errno = 1;
    };
    together(use, use);
    assert(alive == 1);
});

const Scenario thread_exit("thread-exit", [](bool wrong) {
    pthread_t thread;
    void* result = nullptr;
    pthread_create(
        &thread, nullptr,
        [](void* given) -> void* {
            const Counted unwound;
            pthread_exit(given);
        },
        &runs);
    pthread_join(thread, &result);
    assert(result == &runs && alive == 0);
    together([=] { std::exit(wrong ? 4 : 0); });
    assert(false);
});

const Scenario detached("detached", [](bool wrong) {
    std::thread([=] {
        if (wrong) assert(kept[0] == 1);  // `main` may have destroyed it.
        while (alive == 0) continue;
    }).detach();
});

const Scenario unjoined("unjoined", [](bool wrong) {
    std::thread thread([] {});
    if (!wrong) thread.join();
});

const Scenario thrown("thrown", [](bool wrong) {
    together([=] {
        const Counted never_destroyed;
        static_cast<void>(kept.at(wrong ? 1 : 0));
    });
});

const Scenario fault("fault", [](bool wrong) {
    std::atomic<int*> pointer = wrong ? nullptr : &runs;
    together([&] { pointer = &runs; }, [&] { *pointer.load() = 1; });
});

const Scenario freed("freed", [](bool wrong) {
    std::atomic<int*> block = new int(1);
    together([&] { delete block.load(); });
    assert(!wrong || *block.load() == 1);
});

// The read always comes first, so only the race with the release shows.
const Scenario freed_unordered("freed-unordered", [](bool wrong) {
    std::atomic<int*> block = new int(1);
    std::atomic<bool> done = false;
    together(
        [&] {
            assert(*block.load() == 1),
                done.store(true, wrong ? std::memory_order_relaxed : std::memory_order_release);
        },
        [&] {
            while (!done) continue;
            delete block.load();
        });
});

const Scenario freed_twice("freed-twice", [](bool wrong) {
    std::atomic<void*> block = std::malloc(8);
    const auto drop = [&] { std::free(wrong ? block.load() : block.exchange(nullptr)); };
    together(drop, drop);
});

const Scenario nested("nested", [](bool /*wrong*/) {
    const auto parent = [](char name) { return [=] { together([=] { std::putchar(name); }); }; };
    together(parent('a'), parent('b'));
});

const Scenario streams("streams", [](bool /*wrong*/) {
    std::ostringstream text;
    text << 1.5 << ' ' << std::random_device()() % 1;
    together([&] { std::cout << text.str() << std::endl; }, [] { std::cerr << "aside\n"; });
});

const Scenario lonely("lonely", [](bool /*wrong*/) { ++alive; });

const Scenario outside("outside", [](bool reads) {
    char byte = 0;
    together([&] {
        reads ? static_cast<void>(read(0, &byte, 1) == 0)
              : static_cast<void>(std::fopen("file", "w"));
    });
});

const Scenario crowd("crowd", [](bool too_many) {
    std::vector<std::jthread> threads(too_many ? 64 : 63);
    for (auto& thread : threads) thread = std::jthread([] { ++alive; });
});

}  // namespace
