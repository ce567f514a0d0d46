// What the compiler or the standard library does out of the hooks' sight, unless it is made to.
#include <algorithm>
#include <array>
#include <atomic>
#include <cstdio>
#include <future>
#include <locale>
#include <memory>
#include <stdexcept>
#include <string>

#include "scenario.hpp"

namespace {

const Scenario inlined("inlined", [](bool wrong) {
    static std::array<std::array<char, 48>, 3> arrays;
    together([] { arrays[0].fill(1); },
             [=] { std::copy_n(arrays[wrong ? 0 : 1].begin(), 48, arrays[2].begin()); });
});

const Scenario formatted("formatted", [](bool wrong) {
    std::array<char, 8> text{};
    together([&] { std::snprintf(text.data(), text.size(), "%d", wrong ? 1234 : 123); },
             [&] { text[4] = 'x'; });
});

const Scenario padded("padded", [](bool wrong) {
    struct Pair {
        char first;
        int second;
    };
    std::atomic<Pair> cell(Pair{1, 0});
    const auto add = [&] {
        Pair old = cell.load();
        while (!cell.compare_exchange_strong(old, {old.first, old.second + 1}) && !wrong) continue;
    };
    together(add, add);
    assert(cell.load().second == 2);
});

const Scenario replaced("replaced", [](bool wrong) {
    std::atomic<std::shared_ptr<int>> slot(std::make_shared<int>(1));
    together([&] { assert(*slot.load() > 0); },
             [&] { slot = std::make_shared<int>(wrong ? 0 : 2); });
});

const Scenario ready_at_exit("ready-at-exit", [](bool wrong) {
    std::promise<int> promise;
    int late = 0;
    const std::jthread keeper([&] {
        wrong ? promise.set_value(1) : promise.set_value_at_thread_exit(1);
        late = 1;
    });
    assert(promise.get_future().get() == late);
});

const Scenario shared_text("shared-text", [](bool wrong) {
    std::string text;
    const auto holder = [&](const std::runtime_error& error) {
        return std::jthread([&, error] {
            assert(std::use_facet<std::ctype<char>>(std::locale()).narrow(error.what()[0], 0) ==
                   'a');
            if (wrong) text += "ab";
        });
    };
    std::array<std::jthread, 2> threads;
    const std::runtime_error error("a message that its copies share");
    for (auto& thread : threads) thread = holder(error);
});

}  // namespace
