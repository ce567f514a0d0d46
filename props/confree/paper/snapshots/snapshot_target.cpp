#include "snapshot_target.hpp"

#include <confree/check/base/describe.hpp>
#include <confree/check/harness/objects/linearizable.hpp>

namespace confree::check::detail {
namespace {

constexpr Letter write = 0;

using Make = std::function<SnapshotCall(std::size_t)>;

class SnapshotProgram final : public Program {
public:
    SnapshotProgram(const Case& input, const Make& make) : make_(make) {
        for (const Word& program : input.programs) {
            const std::size_t process = calls_.size();
            auto& calls = calls_.emplace_back();
            std::uint32_t writes = 0;
            for (const Letter op : program)
                calls.push_back({process, {process, op == write ? ++writes : 0}});
        }
    }

    void start() override { call_ = make_(calls_.size()); }
    void finish() override { std::exchange(call_, nullptr); }

    void call(std::size_t process, std::size_t index) override {
        calls_[process][index].result = call_(calls_[process][index].op);
    }

    void judge(Execution& execution) override {
        History<SnapshotArray> history;
        history.reserve(execution.calls.size());
        for (CallRecord& record : execution.calls) {
            auto& call = history.emplace_back(std::move(calls_[record.process][record.index]));
            call.invoked = record.first;
            call.returned = record.last;
            if (record.pending()) {
                call.result.reset();
            } else {
                record.result = call.op.written == 0 ? describe(*call.result) : "null";
            }
        }
        const auto& precedence = execution.precedence;
        const bool decided = precedence
                                 ? check_snapshot(*precedence, history, execution.violations)
                                 : check_snapshot(calls_.size(), history, execution.violations);
        if (!decided) execution.give_up(undecided_history);
    }

private:
    const Make& make_;
    SnapshotCall call_;
    std::vector<History<SnapshotArray>> calls_;
};

}  // namespace

Target snapshot_target(std::string name, Writes writes, Make make) {
    auto operations = std::make_shared<Alphabet>(std::vector<std::string>{"write", "scan"});
    operations->set_conflict(0, 1);
    return {
        .name = std::move(name),
        .operations = operations,
        .once = writes == Writes::once ? std::optional(write) : std::nullopt,
        .paper_steps = false,
        .default_steps = StepSize::memory,
        .properties = {"self-inclusion", "containment", "linearizability", "wait-freedom"},
        .bounds =
            [](std::size_t n, StepSize) {
                return Bounds{1, 4 * n * (4 * n + 8), 4 * n * (4 * n + 8)};
            },
        .bind = [make = std::move(make)](
                    const Case& input) { return std::make_unique<SnapshotProgram>(input, make); }};
}

}  // namespace confree::check::detail
