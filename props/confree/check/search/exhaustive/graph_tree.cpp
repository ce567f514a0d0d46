#include "graph_tree.hpp"

#include <confree/check/base/random.hpp>
#include <confree/check/simulator/containment/watchdog.hpp>

#include <algorithm>

namespace confree::check::detail {
namespace {

using Kind = Event::Kind;

/// A run makes these by itself, wherever they belong.
bool is_implied(const Event& event) {
    return event.kind == Kind::initial || (event.kind == Kind::returned && !event.begins_step);
}

bool same_event(const Graph& one, const Event& a, const Graph& other, const Event& b) {
    if (a.kind != b.kind || a.process != b.process || a.back != b.back || a.order != b.order ||
        a.exclusive != b.exclusive || a.spurious != b.spurious) {
        return false;
    }
    if (a.source == absent) return true;
    const Event& x = one[a.source];
    const Event& y = other[b.source];
    return x.kind == y.kind && x.process == y.process && x.index == y.index;
}

/// Memory is fair: of two accesses of a process in a row that could fail spuriously, one does not.
bool may_fail_spuriously(const Graph& graph, const Event& read) {
    if (!read.request.manner.may_fail_spuriously()) return false;
    for (EventId at = graph.last_of(read.process); at != absent; at = graph[at].previous) {
        if (graph[at].request.manner.may_fail_spuriously()) return !graph[at].spurious;
    }
    return true;
}

/// Adds the event with that choice, if the graph then is consistent.
bool try_event(Graph& graph, Event event, std::uint16_t choice) {
    const std::uint16_t back = choice & Move::oldest;
    if (event.kind == Kind::read) return graph.try_read(event, back, choice >= Move::spurious);
    if (event.kind == Kind::write) return graph.try_write(event, back);
    event.back = back;
    graph.push(event);
    return true;
}

}  // namespace

void GraphTree::plant(std::size_t horizon) {
    horizon_ = horizon;
    cut_short_ = false;
    depth_ = 0;
    settled_reader_.reset();
    frames_.resize(std::max<std::size_t>(frames_.size(), 1));
    frames_.front() = std::make_unique<Frame>();
    frames_.front()->graph.reset(processes_);
}

bool GraphTree::is_near_root(const Frame& frame) const {
    constexpr double subtrees_per_shard = 256;
    return options_.shards > 1 &&
           frame.share * subtrees_per_shard * static_cast<double>(options_.shards) > 1;
}

bool GraphTree::counts() const {
    const Frame& frame = *frames_[depth_];
    return !is_near_root(frame) || frame.path % options_.shards == options_.shard;
}

bool GraphTree::grow(const Graph& run, EventId events) {
    Frame& frame = *frames_[depth_];
    const Graph& plan = frame.graph;
    stamps_.clear();
    frame.planned = 0;
    EventId next = 0;
    const auto skip_implied = [&] {
        while (next < plan.size() && is_implied(plan[next])) ++next;
    };
    skip_implied();
    for (EventId id = 0; id < events; ++id) {
        const Event& event = run[id];
        if (is_implied(event)) {
            stamps_.push_back(event.kind == Kind::initial ? 0 : stamps_[event.previous]);
        } else if (next == plan.size()) {
            stamps_.push_back(++stamp_);
        } else if (same_event(plan, plan[next], run, event)) {
            stamps_.push_back(frame.stamps[next++]);
            frame.planned = id + 1;
            skip_implied();
        } else {
            return false;
        }
    }
    if (next != plan.size()) return false;
    frame.graph = run;
    while (frame.graph.size() > events) frame.graph.pop();
    frame.stamps.swap(stamps_);
    frame.breadth = std::max<std::size_t>(events - frame.planned, 2);
    ++depth_;
    return true;
}

bool GraphTree::next() {
    settled_reader_.reset();
    const Watchdog& watchdog = Watchdog::of_this_thread();
    while (depth_ > 0) {
        if (watchdog.overdue()) return false;
        Frame& frame = *frames_[depth_ - 1];
        if (!frame.choices.empty()) {
            const std::uint16_t choice = frame.choices.back();
            frame.choices.pop_back();
            if (plan_choice(frame, choice)) return true;
        } else if (!frame.revisits.empty()) {
            const EventId load = frame.revisits.back();
            frame.revisits.pop_back();
            open_revisit(frame, load);
        } else if (std::exchange(frame.crash, false)) {
            if (plan_crash(frame)) return true;
        } else if (frame.graph.size() > frame.planned) {
            take_apart(frame);
        } else {
            --depth_;
        }
    }
    return false;
}

void GraphTree::take_apart(Frame& frame) {
    const Event& event = frame.event = frame.graph.back();
    frame.graph.pop();
    frame.stamps.pop_back();
    if (is_implied(event)) return;
    if (event.step >= horizon_) {
        cut_short_ = true;
        return;
    }
    frame.crash = may_crash(frame);
    for (std::uint16_t other = 1; event.kind == Kind::local && other < event.value; ++other)
        frame.choices.push_back(other);
    // A plain access has a choice only in a race, and the default choice shows that race too.
    if (!event.is_access() || event.order == Order::plain) return;
    if (event.begins_step) list_choices(frame, 1);
    if (event.kind == Kind::write) list_revisits(frame, event, frame.revisits);
}

void GraphTree::list_choices(Frame& frame, std::uint16_t first) {
    const Event& event = frame.event;
    const std::uint16_t reach = frame.graph.reach(event.process, event.location, Move::oldest);
    cut_short_ = cut_short_ || reach == Move::oldest;
    for (int back = reach; back >= first; --back)
        frame.choices.push_back(static_cast<std::uint16_t>(back));
    if (event.kind != Kind::read || !may_fail_spuriously(frame.graph, event)) return;
    EventId store = frame.graph.store_at(event.location);
    for (std::uint16_t back = 0; back <= reach; ++back, store = frame.graph[store].older) {
        if (event.request.writes(frame.graph[store].value))
            frame.choices.push_back(back | Move::spurious);
    }
}

bool GraphTree::may_crash(const Frame& frame) const {
    if (options_.crashes == 0 || !frame.event.begins_step || frame.event.kind == Kind::received)
        return false;
    std::size_t crashes = 0;
    for (std::size_t p = 0; p < processes_; ++p) {
        const EventId last = frame.graph.last_of(p);
        crashes += last != absent && frame.graph[last].kind == Kind::crashed ? 1 : 0;
    }
    return crashes < options_.crashes;
}

/// Null if it belongs to another shard.
GraphTree::Frame* GraphTree::child_of(Frame& parent) {
    if (frames_.size() == depth_) frames_.push_back(std::make_unique<Frame>());
    Frame& child = *frames_[depth_];
    child.revisited.reset();
    child.path = mix(parent.path, parent.children++);
    child.share = parent.share / static_cast<double>(parent.breadth);
    child.children = 0;
    child.breadth = 1;
    const bool dealt = is_near_root(parent) && !is_near_root(child);
    return dealt && child.path % options_.shards != options_.shard ? nullptr : &child;
}

void GraphTree::open_revisit(Frame& parent, EventId load) {
    Frame* child = child_of(parent);
    if (child == nullptr) return;
    cut_for_revisit(parent, parent.event, load, *child);
    child->planned = child->graph.size();
    child->event = parent.event;
    child->revisited = parent.graph[load];
    child->revisited_stamp = parent.stamps[load];
    if (child->event.exclusive) {
        child->choices.push_back(child->graph[child->graph.last_of(child->event.process)].back);
    } else {
        list_choices(*child, 0);
    }
    ++depth_;
}

bool GraphTree::plan_crash(Frame& parent) {
    Frame* child = child_of(parent);
    if (child == nullptr) return false;
    child->graph = parent.graph;
    child->stamps = parent.stamps;
    child->graph.push(
        {.kind = Kind::crashed, .process = parent.event.process, .begins_step = true});
    child->stamps.push_back(++stamp_);
    return true;
}

bool GraphTree::plan_choice(Frame& parent, std::uint16_t choice) {
    Graph& graph = parent.graph;
    const EventId size = graph.size();
    const std::uint16_t back = choice & Move::oldest;
    const bool reads = parent.event.kind == Kind::read;
    bool consistent = try_event(graph, parent.event, choice);
    if (const auto& load = parent.revisited; load && consistent) {
        const bool spurious = choice >= Move::spurious;
        consistent = graph.reach(load->process, load->location, back) == back;
        if (!spurious && load->request.writes(parent.event.value) &&
            may_fail_spuriously(graph, *load)) {
            parent.choices.push_back(back | Move::spurious);
        }
        consistent = consistent && graph.try_read(*load, back, spurious);
    }
    Frame* child = consistent ? child_of(parent) : nullptr;
    if (child != nullptr) {
        child->graph = graph;
        child->stamps = parent.stamps;
        child->stamps.push_back(++stamp_);
        if (parent.revisited) child->stamps.push_back(parent.revisited_stamp);
    }
    while (graph.size() > size) graph.pop();
    if (child == nullptr || !complete_update(*child)) return false;
    if (reads) settled_reader_ = parent.event.process;
    return true;
}

/// Whether the child can be run. An update that cannot write may still revisit what is in its way.
bool GraphTree::complete_update(Frame& child) {
    if (child.graph.back().kind != Kind::read || !child.graph.back().exclusive) return true;
    child.event = child.graph.second_half();
    if (child.graph.try_write(child.event, child.event.back)) {
        child.graph.pop();
        return true;
    }
    child.planned = child.graph.size();
    list_revisits(child, child.event, child.revisits);
    ++depth_;
    return false;
}

}  // namespace confree::check::detail
