// A long graph answers from an index and from kept searches. A walk must give the same answers.
#include <gtest/gtest.h>
#include <confree/check/base/random.hpp>
#include <confree/check/simulator/memory/graph.hpp>
#include <confree/check/simulator/memory/seq_cst.hpp>

#include <algorithm>
#include <array>

namespace long_graph_test {

using namespace confree::check;
using detail::Event;
using detail::EventId;
using detail::Graph;
using detail::Order;

constexpr std::uint8_t processes = 3;
constexpr std::uint32_t locations = 4;

std::uint32_t reach_by_definition(const Graph& graph, const Event& access) {
    std::uint32_t seen = 0;
    for (EventId id = 0; id < graph.size(); ++id) {
        const Event& old = graph[id];
        const bool known =
            old.process == access.process || old.index < graph.view_of(access.process)[old.process];
        if (old.is_access() && old.location == access.location && known)
            seen = std::max(seen, graph.position_of(old));
    }
    return graph[graph.store_at(access.location)].position - seen;
}

detail::Counts causes_by_definition(const Graph& graph, EventId last) {
    detail::Counts counts{};
    std::vector<bool> is_cause(graph.size());
    is_cause[last] = true;
    for (EventId id = last; id >= locations; --id) {
        if (!is_cause[id]) continue;
        counts[graph[id].process] = std::max(counts[graph[id].process], graph[id].index + 1);
        for (const EventId cause : {graph[id].previous, graph[id].source}) {
            if (cause != detail::absent) is_cause[cause] = true;
        }
    }
    return counts;
}

/// Tries each choice in turn, each with a search from scratch.
std::uint16_t nearest_choice_afresh(Graph& graph, Event access, std::uint16_t wanted) {
    for (access.back = wanted; access.back > 0; --access.back) {
        graph.push(access);
        const bool allowed = !breaks_seq_cst(graph, nullptr);
        graph.pop();
        if (allowed) break;
    }
    return access.back;
}

TEST(LongGraph, MakesTheSameChoicesAsAWalkWould) {
    constexpr std::array orders{Order::relaxed, Order::acq_rel, Order::seq_cst};
    std::size_t forbidden = 0;
    std::size_t far_back = 0;
    for (std::uint64_t seed = 1; seed <= 40; ++seed) {
        Random random(seed);
        Graph graph;
        graph.reset(processes);
        for (std::uint32_t at = 0; at < locations; ++at) graph.add_location(0);
        const std::size_t strong_odds = random.scaled(16);
        const std::size_t fresh_odds = 2 * random.scaled(64);
        for (std::uint8_t process = 0; graph.size() < 4000;) {
            if (random.one_in(40)) process = static_cast<std::uint8_t>(random.below(processes));
            Event event{.process = process};
            event.order = random.one_in(strong_odds) ? random.pick(orders) : Order::relaxed;
            if (random.one_in(8)) {
                event.kind = Event::Kind::fence;
                graph.push(event);
                continue;
            }
            event.location = static_cast<std::uint32_t>(random.below(locations));
            const bool writes = random.one_in(event.location == process ? 2 : 16);
            event.kind = writes ? Event::Kind::write : Event::Kind::read;
            event.request.manner = {detail::Manner::Kind::load, event.order, event.order};
            const auto reach = static_cast<std::uint16_t>(reach_by_definition(graph, event));
            ASSERT_EQ(graph.reach(process, event.location, Move::oldest), reach);
            const std::uint16_t wanted = random.one_in(fresh_odds) ? 0 : reach;
            const std::uint16_t expected = nearest_choice_afresh(graph, event, wanted);

            std::uint16_t back = wanted == 0 ? 0 : graph.reach_within_seq_cst(event, wanted);
            while (!(writes ? graph.try_write(event, back) : graph.try_read(event, back, false)))
                --back;
            ASSERT_EQ(back, expected) << "seed " << seed << ", event " << graph.size();
            ASSERT_EQ(graph.causes(graph.size() - 1),
                      causes_by_definition(graph, graph.size() - 1));
            forbidden += back != wanted ? 1 : 0;
            far_back += back > 0 && !writes && graph.size() - graph.back().source > 300 ? 1 : 0;
            for (int lost = random.one_in(100) ? 5 : 0; lost > 0 && graph.size() > locations;
                 --lost)
                graph.pop();
        }
    }
    EXPECT_GT(forbidden, 500U);
    EXPECT_GT(far_back, 500U);
}

}  // namespace long_graph_test
