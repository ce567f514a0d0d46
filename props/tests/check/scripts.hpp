// Tiny programs over simulated memory, for testing the simulator itself.
#pragma once

#include <confree/check/memory.hpp>

#include <array>
#include <functional>
#include <set>

#include "../cases.hpp"

struct Cells {
    Memory::Atomic<int> x, y, z;
};

template <class Shared>
using Script = std::function<int(Shared&)>;

/// A case in which process p makes one call, which runs `scripts[p]`. Its results are collected.
template <class Shared = Cells>
struct Scripted {
    explicit Scripted(std::vector<Script<Shared>> given, const std::string& lines = "")
        : scripts(std::move(given)) {
        Target target{.name = "script",
                      .operations = std::make_shared<Alphabet>(Names{"run"}),
                      .default_steps = StepSize::memory};
        target.bounds = [](std::size_t, StepSize) { return Bounds{1, 1000, 1000}; };
        target.bind = [this](const Case& bound) {
            return std::make_unique<Bound>(*this, bound.programs.size());
        };
        known.add(target);
        std::string text = "target script\n" + lines + "\n";
        for (std::size_t p = 1; p <= scripts.size(); ++p)
            text += "p" + std::to_string(p) + " run\n";
        input = parse(text, known);
    }

    struct Bound : Program {
        Bound(Scripted& parent, std::size_t processes) : owner(parent), results(processes) {}
        void start() override { shared.emplace(); }
        void call(std::size_t p, std::size_t /*index*/) override {
            results[p] = owner.scripts[p](*shared);
        }
        void judge(Execution& execution) override {
            ProcessSet returned = 0;
            std::vector<ProcessSet> before(results.size());
            for (const Step& step : execution.steps) {
                if (step.invokes) before[step.process] = returned;
                if (step.returns) returned |= only(step.process);
            }
            std::vector<int> seen(results.size(), -1);
            for (auto& call : execution.calls) {
                if (!call.pending())
                    call.result = std::to_string(seen[call.process] = results[call.process]);
            }
            owner.outcomes.insert(seen);
            owner.histories.emplace(seen, before);
        }

        Scripted& owner;
        std::optional<Shared> shared;
        std::vector<int> results;
    };

    std::vector<Script<Shared>> scripts;
    Suite known;
    Case input;
    std::set<std::vector<int>> outcomes;  // -1 for a call that did not return.
    std::set<std::pair<std::vector<int>, std::vector<ProcessSet>>>
        histories;  // With their real-time order.
};
