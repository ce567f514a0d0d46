// Targets that run a model under the universal constructions.
#pragma once

#include <confree/check/harness/objects/object_target.hpp>
#include <confree/helping_universal.hpp>
#include <confree/weak_universal.hpp>

#include <functional>
#include <memory>
#include <utility>

#include "round_properties.hpp"
#include "step_functions.hpp"

namespace confree::check {

/// Algorithm 1, as the target `weak`.
Target weak_target(const Model& model);
/// Algorithm 3, as the target `helping`.
Target helping_target(const Model& model);

namespace detail {

using MakeImplementation =
    std::function<std::unique_ptr<Implementation>(std::size_t, const Machine&)>;

Target paper_target(bool helping, const Model& model, const MakeImplementation& make);
/// Either algorithm on the object `scarce`.
Target scarce_paper_target(bool helping);

void judge_rounds(RoundLog<Machine>& log, Execution& execution);
std::vector<ProcessId> committed_order(const RoundLog<Machine>& log);

template <class Construction>
std::unique_ptr<Implementation> make_probed(std::size_t processes, const Machine& initial) {
    struct Adapter final : Implementation {
        Adapter(std::size_t n, const Machine& machine) : construction(n, machine) {}

        std::string invoke(ProcessId self, const Machine::Op& op) override {
            round_log<Machine>() = &log;
            return construction.process(self).invoke(op);
        }
        void judge(Execution& execution) override { judge_rounds(log, execution); }
        std::vector<ProcessId> order(const Execution& /*execution*/) override {
            return committed_order(log);
        }

        Construction construction;
        RoundLog<Machine> log;
    };
    return std::make_unique<Adapter>(processes, initial);
}

}  // namespace detail

/// Algorithm 1 with some of its steps replaced.
template <std::derived_from<confree::detail::WeakSteps> Steps>
Target weak_target(const Model& model) {
    using Construction = WeakUniversal<Machine, Memory, detail::Probed<Steps>>;
    Target target = detail::paper_target(false, model, detail::make_probed<Construction>);
    target.decisions = detail::weak_step_functions<Steps>();
    return target;
}

/// Algorithm 3 with some of its steps replaced.
template <std::derived_from<confree::detail::HelpingSteps> Steps>
Target helping_target(const Model& model) {
    using Construction = HelpingUniversal<Machine, Memory, detail::Probed<Steps>>;
    Target target = detail::paper_target(true, model, detail::make_probed<Construction>);
    target.decisions = detail::helping_step_functions<Steps>();
    return target;
}

}  // namespace confree::check
