#include <gtest/gtest.h>
#include <confree/check/library_suite.hpp>
#include <confree/check/object_target.hpp>

#include "../../cases.hpp"

namespace {

TEST(ObjectTarget, AThrowThatTheModelMakesAtAnotherTimeBreaksLinearizability) {
    struct AlwaysOut final : Implementation {
        std::string invoke(ProcessId /*self*/, const Machine::Op& op) override {
            cell.load();
            return op.name() == "add" ? "null" : throw std::out_of_range("out of stock");
        }
        Memory::Atomic<int> cell;
    };
    const Suite own{object_target("shop", example_model("stock"), {},
                                  [](std::size_t) { return std::make_unique<AlwaysOut>(); })};
    EXPECT_EQ(violated(parse("target shop\nobject stock\np1 take", own)), Names{});
    EXPECT_EQ(violated(parse("target shop\nobject stock\np1 add take", own)),
              Names{"linearizability"});
}

TEST(ObjectTarget, AnOrderThatTheObjectOffersIsCheckedAndNotBelieved) {
    struct Liar final : Implementation {
        std::string invoke(ProcessId self, const Machine::Op& /*op*/) override {
            return cell.load(), std::to_string(self);
        }
        std::vector<ProcessId> order(const Execution& /*execution*/) override { return {0, 1}; }
        Memory::Atomic<int> cell;
    };
    const Suite own{object_target("liar", example_model("counter"), {},
                                  [](std::size_t) { return std::make_unique<Liar>(); })};
    const auto judged = [&](const std::string& lines) {
        return violated(parse("target liar\nobject counter\np1 next\n" + lines, own));
    };
    EXPECT_EQ(judged("p2 next"), Names{});
    for (const char* wrong : {"p2 next\nschedule p2", "p2 next next", "p2\np3 next"}) {
        EXPECT_EQ(judged(wrong), Names{"linearizability"}) << wrong;
    }
}

}  // namespace
