#include "work_properties.hpp"

#include <fmt/format.h>
#include <confree/check/simulator/hooks.hpp>
#include <confree/examples/counter.hpp>

#include <new>
#include <utility>
#include <vector>

namespace confree::check::detail {
namespace {

class Metered final : public Implementation, WorkListener {
public:
    Metered(std::unique_ptr<Implementation> construction, std::size_t processes,
            std::size_t interval)
        : construction_(std::move(construction)), meters_(processes), interval_(interval) {}

    std::string invoke(ProcessId self, const Machine::Op& op) override {
        Meter& meter = meters_[self];
        const bool scarce = op.alphabet == scarce_model().operations.get();
        const char last = op.name().back();
        const bool fails = !std::exchange(meter.failed, false) && scarce && last <= '9';
        meter.until_failure = fails ? last - '0' : 0;
        try {
            return construction_->invoke(self, op);
        } catch (const std::bad_alloc&) {
            if (!meter.failed) throw;
            return std::string(unknown_outcome);
        }
    }

    std::vector<ProcessId> order(const Execution& execution) override {
        return construction_->order(execution);
    }

    void judge(Execution& execution) override {
        construction_->judge(execution);
        const std::size_t commands = execution.calls.size();
        const std::size_t checkpoints = interval_ == 0 ? 0 : commands / interval_;
        for (const Meter& meter : meters_) {
            const std::size_t applies = commands * (1 + meter.failures);
            const std::size_t copies = 2 * (checkpoints + meter.failures);
            if (meter.applies <= applies && meter.copies <= copies) continue;
            report(execution.violations,
                   {"cost",
                    fmt::format("For {} calls in all, p{} applied {} operations and copied the "
                                "object {} times, where {} and {} would do.",
                                commands, &meter - meters_.data() + 1, meter.applies, meter.copies,
                                applies, copies)});
        }
    }

private:
    struct Meter {
        std::size_t applies = 0;
        std::size_t copies = 0;
        std::size_t failures = 0;
        int until_failure = 0;  ///< Copies and applications, counting the one that is to fail.
        bool failed = false;
    };

    void on_work(Work work) override {
        const auto process = running_process();
        if (!process) return;
        Meter& meter = meters_[*process];
        ++(work == Work::copy ? meter.copies : meter.applies);
        if (meter.until_failure == 0 || --meter.until_failure != 0) return;
        ++meter.failures;
        meter.failed = true;
        throw std::bad_alloc();
    }

    std::unique_ptr<Implementation> construction_;
    std::vector<Meter> meters_;
    std::size_t interval_;
};

}  // namespace

const Model& scarce_model() {
    using enum examples::Counter::Op;
    static const Model scarce = model<examples::Counter>("scarce", {{"inc", inc},
                                                                    {"next", next},
                                                                    {"inc_1", inc},
                                                                    {"inc_2", inc},
                                                                    {"next_1", next},
                                                                    {"next_2", next},
                                                                    {"next_3", next}});
    return scarce;
}

std::unique_ptr<Implementation> metered(std::unique_ptr<Implementation> construction,
                                        std::size_t processes,
                                        std::size_t commands_per_checkpoint) {
    return std::make_unique<Metered>(std::move(construction), processes, commands_per_checkpoint);
}

}  // namespace confree::check::detail
