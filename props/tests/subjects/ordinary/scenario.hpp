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

/// What follows the scenario's name on the command line, or null.
inline const char* scenario_argument = nullptr;

template <class... Parts>
void together(const Parts&... parts) {
    std::thread threads[]{std::thread(parts)...};
    for (auto& thread : threads) thread.join();
}
