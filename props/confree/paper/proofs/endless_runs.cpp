#include "endless_runs.hpp"

#include <confree/check/search/explore.hpp>

#include <algorithm>
#include <bit>

#include "real_lasso.hpp"

namespace confree::check::detail::proofs {

EndlessRunSearch::EndlessRunSearch(const Case& input, Decisions& decisions, const Goal& goal)
    : input_{input.target, input.alphabet, std::vector<Word>(input.programs.size())},
      decisions_(decisions),
      goal_(goal) {
    enable(input_, std::string(goal.property));
    const Workload& workload = decisions.workload();
    for_each_subset(workload.callers(), [&](Commands callers) {
        const auto widest = std::min<std::size_t>(std::popcount(callers), largest_window);
        const std::vector<ConflictGraph> graphs = workload.graphs_among(callers);
        for (std::size_t window = 1; window <= widest; ++window) {
            for (const ConflictGraph graph : graphs) systems_.push_back({callers, window, {graph}});
            if (graphs.size() > 1) systems_.push_back({callers, window, workload.graphs()});
        }
    });
    for (const System& system : std::vector(systems_)) {
        if (std::popcount(system.callers) != 3 || system.window > 2 || system.graphs.size() > 1)
            continue;
        for (Commands rest = system.callers; rest != 0; rest &= rest - 1)
            systems_.emplace_back(system).stalling = command_of(lowest(rest));
    }
    std::ranges::stable_sort(systems_, {}, [](const System& system) {
        const int at_work = std::popcount<Commands>(system.callers & ~system.stalling);
        return std::tuple(at_work, std::popcount(system.callers), system.graphs.size(),
                          system.window, system.callers);
    });
}

std::optional<Case> EndlessRunSearch::search(std::size_t states) {
    // A system with a narrow window is the likeliest to have a short lasso, and so gets the most.
    const auto weight = [](const System& system) {
        return std::size_t{1} << 2 * (largest_window - system.window);
    };
    std::size_t weights = 0;
    for (const System& system : systems_) weights += weight(system);
    for (System& system : systems_) {
        if (auto found = search(system, states / weights * weight(system))) return found;
    }
    std::erase_if(systems_, [](const System& system) { return system.is_done; });
    return std::nullopt;
}

std::optional<Case> EndlessRunSearch::search(System& system, std::size_t most_states) {
    const Abstraction abstraction(decisions_, system.graphs, system.callers, system.window);
    const auto successors = [&](const State& from, std::vector<Transition>& out) {
        for (std::size_t p = 0; p < input_.programs.size(); ++p) {
            if (!has(system.stalling & from.pending, p)) abstraction.successors(from, p, out);
        }
        std::erase_if(out, [](const Transition& next) { return next.label.guessed; });
        for (Transition& next : out) {
            track_solo_calls(goal_, next);
            next.label.victims = victims_of(goal_, from, next);
        }
    };
    StateGraph graph({abstraction.initial()}, successors, decisions_.budget());
    graph.explore(most_states);
    system.is_done = graph.is_complete() || graph.is_full();
    for (std::size_t victim = 0; victim < input_.programs.size(); ++victim) {
        const auto lasso = has(system.callers, victim) ? graph.bad_lasso(victim) : std::nullopt;
        if (!lasso) continue;
        if (auto real = run_lasso(input_, decisions_, *lasso, goal_.property)) return real;
        // More states would only give the same lasso.
        system.is_done = met_false_cycle_ = true;
    }
    return std::nullopt;
}

}  // namespace confree::check::detail::proofs
