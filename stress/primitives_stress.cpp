#include <gtest/gtest.h>
#include <confree/check/gca_properties.hpp>
#include <confree/check/generate.hpp>
#include <confree/check/snapshot_properties.hpp>
#include <confree/confree.hpp>

#include "../props/tests/scratch.hpp"
#include "options.hpp"

namespace {

using namespace confree;
using namespace confree::check;

/// A number spelled over a buffer on the heap, so that a torn or early read shows.
struct Spread {
    explicit Spread(std::uint32_t number) : copies(1 + number % 40, number) {}

    [[nodiscard]] std::uint32_t number() const {
        const auto equal = std::count(copies.begin(), copies.end(), copies.front());
        return equal == 1 + copies.front() % 40 ? copies.front() : UINT32_MAX;
    }

    std::vector<std::uint32_t> copies;
};

TEST(primitives, ARegisterIsLinearizable) {
    using Cell = examples::Cell<long>;
    const auto team = [](std::size_t threads, Random& random, StressRun& run) {
        std::vector<History<Cell>> calls(threads);
        for (ProcessId p = 0; p < threads; ++p) {
            for (long i = 1; i <= 100; ++i)
                calls[p].push_back({p, p == 0 ? Cell::write(i) : Cell::read()});
        }
        Register<Spread, StressMemory> shared;
        const auto history =
            record<Cell>(calls, random, run, [&](ProcessId, const Cell::Op& op) -> Cell::Result {
                if (op.written) {
                    shared.write(Spread(*op.written));
                    return std::nullopt;
                }
                const Spread* seen = shared.read();
                return seen ? seen->number() : 0;
            });
        const auto show = [](const Call<Cell>& call) {
            return call.op.written ? "write " + describe(call.op.written)
                                   : "read → " + describe(*call.result);
        };
        run.decided = check::detail::check_linearizable(Cell(), history, show, run.violations);
        run.file = to_edn(history);
        run.command = "check --model cell";
    };
    EXPECT_EQ(stress(stress_options(), team).failure, "");
}

template <class Shared>
StressReport stress_snapshot(const std::string& target, std::uint32_t most_writes) {
    return stress(stress_options(), [&](std::size_t threads, Random& random, StressRun& run) {
        run.file = "confree 1\ntarget " + target + "\n";
        run.command = "explore";
        std::vector<History<SnapshotArray>> calls(threads);
        for (ProcessId p = 0; p < threads; ++p) {
            run.file += "p" + std::to_string(p + 1);
            for (std::uint32_t written = 0; calls[p].size() < 8;) {
                const bool writes = written < most_writes && random.one_in(2);
                calls[p].push_back({p, {p, writes ? ++written : 0}});
                run.file += writes ? " write" : " scan";
            }
            run.file += "\n";
        }
        Shared shared(threads);
        const auto history =
            record<SnapshotArray>(calls, random, run, [&](ProcessId self, const auto& op) {
                SnapshotArray::Result view;
                if (op.written != 0) {
                    shared.write(self, Spread(op.written));
                } else {
                    for (const Spread* entry : shared.scan(self))
                        view.push_back(entry ? entry->number() : 0);
                }
                return view;
            });
        run.decided = check_snapshot(threads, history, run.violations);
    });
}

TEST(primitives, SnapshotsAreAtomic) {
    EXPECT_EQ((stress_snapshot<Snapshot<Spread, StressMemory>>("snapshot", 8).failure), "");
}

TEST(primitives, OneShotSnapshotsAreAtomic) {
    EXPECT_EQ(
        (stress_snapshot<OneShotSnapshot<Spread, StressMemory>>("one-shot-snapshot", 1).failure),
        "");
}

template <class Steps>
StressReport stress_gca(StressOptions options) {
    const auto target =
        std::make_shared<const Target>(Target{.name = "gca", .input = Target::Input::proposals});
    options.teams *= 5;
    return stress(options, [&](std::size_t threads, Random& random, StressRun& run) {
        Case input = generate(target, random);
        while (input.programs.size() < threads)
            input.programs.push_back(Word(random.pick(input.programs)));
        input = {target,
                 input.alphabet,
                 {input.programs.begin(), input.programs.begin() + static_cast<long>(threads)}};
        GcaRun seen{input.alphabet.get(), std::vector<Proposal>(threads)};
        std::vector<Outcome<LetterTrace>> outcomes(threads);
        Gca<LetterTrace, StressMemory, Steps> gca(threads);
        run.run(threads, random, [&](ProcessId self) {
            const LetterTrace own(input.programs[self], {seen.alphabet});
            seen.proposals[self].invoked = tick();
            outcomes[self] = gca.propose(self, own);
            seen.proposals[self].returned = tick();
        });
        for (ProcessId p = 0; p < threads; ++p) {
            seen.proposals[p].input.assign(*seen.alphabet, input.programs[p]);
            seen.proposals[p].output.assign(*seen.alphabet, outcomes[p].value.word());
            seen.proposals[p].committed = outcomes[p].committed;
        }
        for (const auto& property : gca_properties) {
            if (auto found = property.check(seen).violation) report(run.violations, *found);
        }
        run.file = to_text(input);
        run.command = "explore";
    });
}

TEST(primitives, GcaHasItsSixProperties) {
    EXPECT_EQ(stress_gca<confree::detail::GcaSteps>(stress_options()).failure, "");
}

TEST(primitives, AGcaThatIsRaceFreeButWrongFails) {
    struct DoublesItsOutput : confree::detail::GcaSteps {
        static LetterTrace output(ProcessId self,
                                  const View<confree::detail::Candidate<LetterTrace>>& seen) {
            return concat(seen[self]->trace, seen[self]->trace);
        }
    };
    const Scratch scratch;
    const auto failure = stress_gca<DoublesItsOutput>({.folder = scratch.path()}).failure;
    EXPECT_NE(failure.find("Violated validity"), std::string::npos) << failure;
}

}  // namespace
