#include <gtest/gtest.h>
#include <confree/check/timeline.hpp>

namespace confree::check {
namespace {

std::size_t occurrences(const std::string& text, std::string_view part) {
    std::size_t count = 0;
    for (auto at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
    return count;
}

Timeline with_every_text(const std::string& text) {
    Timeline::Lane lane{text,
                        {{0, 3, text, text, true, text}},
                        {{1, text}},
                        {{1, 2, text, Timeline::Outcome::commit, text}},
                        4};
    return {text, Verdict::violation, {text}, {lane}, {{text, {text}}}, {{text, text}}};
}

TEST(Timeline, TextFromTheInputStaysText) {
    const auto plain = render_html(with_every_text("x"));
    const auto hostile = render_html(with_every_text("</pre><b a=\"'\x1b\xff"));
    for (const auto* markup : {"<", ">", "\"", "'", "\x1b", "\xff"}) {
        EXPECT_EQ(occurrences(hostile, markup), occurrences(plain, markup)) << markup;
    }
    EXPECT_GT(occurrences(hostile, "&lt;/pre&gt;"), 10U);
}

TEST(Timeline, ThePageLoadsNothing) {
    const auto page = render_html(with_every_text("x"));
    for (const auto* loader : {"<script", "<link", "src=", "href=", "url(", "@import"}) {
        EXPECT_EQ(occurrences(page, loader), 0U) << loader;
    }
}

TEST(Timeline, TheLegendExplainsOnlyWhatIsDrawn) {
    const auto page = render_html(with_every_text("x"));
    EXPECT_EQ(occurrences(page, "round that commits"), 1U);
    EXPECT_EQ(occurrences(page, "round that adopts"), 0U);
}

TEST(Timeline, AHugeExecutionIsCutToAWindowRoundTheWitness) {
    Timeline timeline;
    timeline.lanes.resize(500);
    for (std::uint64_t call = 0; call < 50'000; ++call) {
        timeline.lanes[call % 500].calls.push_back(
            {2 * call, 2 * call + 1, "call" + std::to_string(call), "", call == 30'000});
    }
    timeline.texts.push_back({"", std::string(1 << 20, 'x')});
    const auto page = render_html(timeline);
    EXPECT_LT(page.size(), 200'000U);
    EXPECT_GT(occurrences(page, "call30000"), 0U);
    EXPECT_GT(occurrences(page, "call29990"), 0U);
    EXPECT_EQ(occurrences(page, "This is an excerpt"), 1U);
    EXPECT_EQ(occurrences(page, "more bytes are left out"), 1U);
}

TEST(Timeline, AnOrderIsDrawnWithoutItsImpliedEdges) {
    Timeline timeline;
    timeline.orders.push_back({"", {"a", "b", "c", "d"}, {{0, 1}, {1, 2}, {0, 2}, {3, 2}}});
    EXPECT_EQ(occurrences(render_html(timeline), "class=\"edge\""), 3U);
}

TEST(Timeline, AnEdgeToAMissingNodeIsRefused) {
    Timeline timeline;
    timeline.orders.push_back({"", {"a"}, {{0, 1}}});
    EXPECT_THROW(render_html(timeline), std::invalid_argument);
}

}  // namespace
}  // namespace confree::check
