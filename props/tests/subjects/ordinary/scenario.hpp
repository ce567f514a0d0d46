// Standard C++ for confree-c++ to build. `ordinary NAME` runs a correct scenario, and `ordinary
// NAME wrong` the same with its mistake. props/tests/programs says what must come of each.
#pragma once

#include <cassert>
#include <string_view>
#include <thread>

using Body = void (*)(bool wrong);

/// A list that needs no heap.
struct Scenario {
    Scenario(std::string_view called, Body does) : name(called), body(does), next(first) {
        first = this;
    }

    static inline const Scenario* first = nullptr;
    std::string_view name;
    Body body;
    const Scenario* next;
};

/// A small program of locks, waits and seq_cst atomics, which prints all that its threads saw.
void run_random(unsigned seed);

template <class... Parts>
void together(const Parts&... parts) {
    std::thread threads[]{std::thread(parts)...};
    for (auto& thread : threads) thread.join();
}
