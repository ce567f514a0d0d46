// An execution as one self-contained HTML page, drawn like Figure 1 of the paper.
#pragma once

#include <confree/check/base/verdict.hpp>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace confree::check {

/// Every string is plain text. Times need no unit: only their order is drawn. A span includes
/// both its ends, so it may begin and end at the times of its first and last steps.
struct Timeline {
    struct Call {
        std::uint64_t begin = 0;
        std::uint64_t end = never;  ///< `never` leaves it open-ended.
        std::string label;
        std::string result;
        bool highlighted = false;
        std::string hover;
        std::optional<std::size_t> place;  ///< Its position in the linearization, from 1.
    };
    struct Step {
        std::uint64_t time = 0;
        std::string hover;
        bool highlighted = false;
        bool writes = false;  ///< Drawn filled, and otherwise hollow.
    };
    enum class Outcome { commit, adopt, unfinished };
    struct Round {
        std::uint64_t begin = 0;
        std::uint64_t end = never;
        std::string label;
        Outcome outcome = Outcome::unfinished;
        std::string hover;
    };
    struct Lane {
        std::string name;
        std::vector<Call> calls;
        std::vector<Step> steps;
        std::vector<Round> rounds;
        std::optional<std::uint64_t> crash;  ///< Open-ended spans stop here.
    };
    /// Drawn as a Hasse diagram from left to right. Edges implied by others are left out.
    struct Order {
        std::string title;
        std::vector<std::string> nodes;
        std::vector<std::pair<std::size_t, std::size_t>> edges;  ///< (earlier, later) in `nodes`.
        bool highlighted = false;
    };
    /// An arrow between the steps at two times. It is left out unless the page shows both steps.
    struct Arrow {
        enum class Kind { missing, unsynchronised, handoff };

        std::uint64_t from = 0;
        std::uint64_t to = 0;
        Kind kind = Kind::missing;
        std::string hover;
    };
    /// The steps from `begin` to `end` come again and again. It is drawn as a band across the
    /// lanes, with an arrow from its end back to its beginning.
    struct Loop {
        std::uint64_t begin = 0;
        std::uint64_t end = 0;
        std::string label;
    };
    struct Text {
        std::string title;
        std::string body;
    };

    std::string title;
    Verdict verdict = Verdict::ok;
    std::vector<std::string> summary;  ///< One paragraph each.
    std::vector<Lane> lanes;
    std::vector<Order> orders;
    std::vector<Text> texts;
    /// Of a long execution, only the part around this time is shown. The default is the time of the
    /// last highlighted call or step, or else the start.
    std::optional<std::uint64_t> focus;
    std::vector<Arrow> arrows;
    std::optional<Loop> loop;
};

/// The page has no script and loads nothing. Its size is bounded whatever the input, and it says
/// what it leaves out. Throws std::invalid_argument for an edge to a node that does not exist.
std::string render_html(const Timeline& timeline);

}  // namespace confree::check
