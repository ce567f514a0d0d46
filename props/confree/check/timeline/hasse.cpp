#include <fmt/format.h>

#include <algorithm>
#include <bitset>
#include <numeric>
#include <stdexcept>

#include "drawings.hpp"
#include "markup.hpp"

namespace confree::check::detail {
namespace {

constexpr std::size_t max_nodes = 48;
constexpr int node_height = 24;
constexpr int row_height = 36;
constexpr int layer_gap = 34;

/// For each node, the set of nodes that come before it.
using Relation = std::vector<std::bitset<max_nodes>>;

// The transitive closure of the order, without its first `skipped` nodes. The traces of one
// execution mostly share their beginnings, so the end of a long one is the part to show.
Relation closure(const Timeline::Order& order, std::size_t skipped) {
    Relation before(order.nodes.size() - skipped);
    for (const auto& [from, to] : order.edges) {
        if (std::max(from, to) >= order.nodes.size()) {
            throw std::invalid_argument("an edge names a node that does not exist");
        }
        if (std::min(from, to) >= skipped) before[to - skipped].set(from - skipped);
    }
    for (std::size_t via = 0; via < before.size(); ++via) {
        for (auto& earlier : before) {
            if (earlier[via]) earlier |= before[via];
        }
    }
    return before;
}

// The transitive reduction: the edges that no others imply.
Relation covering(const Relation& before) {
    Relation covers = before;
    for (std::size_t node = 0; node < before.size(); ++node) {
        for (std::size_t via = 0; via < before.size(); ++via) {
            if (before[node][via]) covers[node] &= ~before[via];
        }
    }
    return covers;
}

// A node's layer is the length of the longest chain before it.
std::vector<std::vector<std::size_t>> layers_of(const Relation& before) {
    std::vector<std::size_t> sorted(before.size());
    std::iota(sorted.begin(), sorted.end(), 0);
    std::stable_sort(sorted.begin(), sorted.end(),
                     [&](auto a, auto b) { return before[a].count() < before[b].count(); });
    std::vector<std::vector<std::size_t>> layers;
    for (const auto node : sorted) {
        auto layer = layers.size();
        const auto precedes = [&](std::size_t other) { return before[node][other]; };
        while (layer > 0 &&
               std::none_of(layers[layer - 1].begin(), layers[layer - 1].end(), precedes)) {
            --layer;
        }
        if (layer == layers.size()) layers.emplace_back();
        layers[layer].push_back(node);
    }
    return layers;
}

struct Box {
    std::string label;
    std::size_t layer = 0;
    int left = 0;
    int right = 0;
    int row = 0;
};

// Each node takes the free row nearest to its predecessors'. A row stays taken while an edge runs
// along it, so that no edge passes behind a node.
std::vector<Box> lay_out(const Timeline::Order& order, std::size_t skipped, const Relation& covers,
                         const std::vector<std::vector<std::size_t>>& layers) {
    std::vector<Box> boxes(covers.size());
    for (std::size_t layer = 0; layer < layers.size(); ++layer) {
        for (const auto node : layers[layer]) {
            boxes[node] = {shortened(order.nodes[skipped + node], 24), layer};
        }
    }
    int left = 2;
    for (std::size_t layer = 0; layer < layers.size(); ++layer) {
        std::bitset<2 * max_nodes> taken;
        for (std::size_t to = 0; to < boxes.size(); ++to) {
            for (std::size_t from = 0; from < boxes.size() && boxes[to].layer > layer; ++from) {
                if (covers[to][from] && boxes[from].layer < layer) taken.set(boxes[from].row);
            }
        }
        int width = node_height;
        for (const auto node : layers[layer]) {
            width = std::max(width, label_width(boxes[node].label) + 16);
        }
        for (const auto node : layers[layer]) {
            int row = max_nodes;
            for (std::size_t from = 0; from < boxes.size(); ++from) {
                if (covers[node][from]) row = std::min(row, boxes[from].row);
            }
            if (row == max_nodes) row = 0;
            while (taken[row]) ++row;
            taken.set(row);
            boxes[node].left = left;
            boxes[node].right = left + width;
            boxes[node].row = row;
        }
        left += width + layer_gap;
    }
    return boxes;
}

int middle(const Box& box) { return 2 + box.row * row_height + node_height / 2; }

std::string draw_edge(const Box& from, const Box& to) {
    const int bend = to.left - layer_gap;
    return fmt::format(R"(<path class="edge" d="M{0} {1}H{2}C{3} {1} {3} {4} {5} {4})"
                       R"(h6m-5-4l5 4l-5 4"/>)",
                       from.right, middle(from), bend, bend + layer_gap / 2 - 3, middle(to),
                       to.left - 7);
}

}  // namespace

std::string draw_order(const Timeline::Order& order) {
    const auto skipped = order.nodes.size() - std::min(order.nodes.size(), max_nodes);
    const auto before = closure(order, skipped);
    const auto covers = covering(before);
    const auto boxes = lay_out(order, skipped, covers, layers_of(before));

    std::string svg;
    int width = 0;
    int height = 0;
    for (std::size_t node = 0; node < boxes.size(); ++node) {
        const auto& box = boxes[node];
        for (std::size_t from = 0; from < boxes.size(); ++from) {
            if (covers[node][from]) svg += draw_edge(boxes[from], box);
        }
        svg += fmt::format(
            R"(<g class="node"><title>{}</title><rect x="{}" y="{}" width="{}" height="{}" )"
            R"(rx="12"/><text x="{}" y="{}">{}</text></g>)",
            html_line(order.nodes[skipped + node], 200), box.left, middle(box) - node_height / 2,
            box.right - box.left, node_height, (box.left + box.right) / 2, middle(box) + 4,
            escaped(box.label));
        width = std::max(width, box.right + 2);
        height = std::max(height, middle(box) + node_height / 2 + 2);
    }
    std::string note;
    if (boxes.empty()) note = R"(<p class="note">ε (empty)</p>)";
    if (skipped > 0)
        note = fmt::format(R"(<p class="note">The first {} are left out.</p>)", skipped);
    return fmt::format(R"(<figure class="card{}"><figcaption>{}</figcaption>{}<div class="scroll">)"
                       R"(<svg width="{}" height="{}">{}</svg></div></figure>)"
                       "\n",
                       order.highlighted ? " witness" : "", html_line(order.title, 200), note,
                       width, height, svg);
}

}  // namespace confree::check::detail
