// The tree of TruSt, walked depth first. Each leaf is a run: it begins with a planned graph, and
// goes on with default choices. The other choices of its later events, and the revisits of their
// stores, are the next plans. No graph is met twice, and only the path to the current one is kept.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include <confree/check/search/explore.hpp>
#include "revisits.hpp"

namespace confree::check::detail {

class GraphTree {
public:
    GraphTree(const ExploreOptions& options, std::size_t processes)
        : options_(options), processes_(processes) {}

    /// Plans the empty graph. The steps of a run from `horizon` on get no other choice.
    void plant(std::size_t horizon);
    /// False if there is no plan left, or no time to find it.
    bool next();

    [[nodiscard]] const StampedGraph& plan() const { return *frames_[depth_]; }
    /// Every shard makes the runs near the root, and one of them counts each.
    [[nodiscard]] bool counts() const;
    /// The process, if the plan ends in a choice of its load that no revisit will ever change.
    [[nodiscard]] std::optional<std::size_t> settled_reader() const { return settled_reader_; }

    /// Takes the first `events` of the plan's run. False if they do not begin as planned.
    bool grow(const Graph& run, EventId events);

    /// Whether the horizon, or the limit on stores to pass, has hidden a choice.
    [[nodiscard]] bool cut_short() const { return cut_short_; }

private:
    /// Its graph loses one event after another, down to those that were planned.
    struct Frame : StampedGraph {
        EventId planned = 0;
        Event event;  ///< The one that is to come next, and what is left to try with it:
        std::vector<std::uint16_t> choices;
        std::vector<EventId> revisits;
        bool crash = false;
        std::optional<Event> revisited;  ///< A load that is to read the event.
        std::uint64_t revisited_stamp = 0;

        double share = 1;  ///< Roughly, its part of the whole tree.
        std::uint64_t path = 0;
        std::uint64_t children = 0;
        std::size_t breadth = 1;
    };

    void take_apart(Frame& frame);
    void list_choices(Frame& frame, std::uint16_t first);
    [[nodiscard]] bool may_crash(const Frame& frame) const;
    Frame* child_of(Frame& parent);
    void open_revisit(Frame& parent, EventId load);
    bool plan_crash(Frame& parent);
    bool plan_choice(Frame& parent, std::uint16_t choice);
    bool complete_update(Frame& child);
    [[nodiscard]] bool is_near_root(const Frame& frame) const;

    const ExploreOptions& options_;
    std::size_t processes_;
    std::vector<std::unique_ptr<Frame>> frames_;
    std::size_t depth_ = 0;  // The frame there is the plan; those beyond only keep their storage.
    std::uint64_t stamp_ = 0;
    std::vector<std::uint64_t> stamps_;
    std::optional<std::size_t> settled_reader_;
    std::size_t horizon_ = 0;
    bool cut_short_ = false;
};

}  // namespace confree::check::detail
