// The check that no include points upward.
#include "../shell.hpp"

namespace {

class Layers : public InScratch {
protected:
    /// In a copy of the sources in which that file has one more include.
    [[nodiscard]] Ran with(const std::string& file, const std::string& included) const {
        return run("rm -rf copy && mkdir copy && cd copy && cp -r " +
                   confree::check::shell_word(CONFREE_SOURCE_DIR) +
                   "/.ci . && for f in fuzz lib props stress; do cp -r " +
                   confree::check::shell_word(CONFREE_SOURCE_DIR) +
                   "/$f .; done && mkdir -p $(dirname " + file + ") && echo '#include " + included +
                   "' >>" + file + " && bash .ci/layers.sh");
    }
};

TEST_F(Layers, AnIncludeMayPointDown) {
    const Ran ran = with("props/confree/check/search/new.cpp", "<confree/check/cases/case.hpp>");
    EXPECT_EQ(ran.status, 0) << ran.out;
}

TEST_F(Layers, AnIncludeThatPointsUpIsNamedHoweverItIsSpelled) {
    for (const auto& [file, included] :
         {std::pair("props/confree/check/cases/new.cpp", "<confree/check/search/shrink.hpp>"),
          std::pair("props/confree/check/cases/new.cpp", "\"../search/shrink.hpp\""),
          std::pair("props/confree/check/cases/new.cpp", "<confree/check/shrink.hpp>"),
          std::pair("props/confree/check/harness/new.cpp", "<confree/paper/gca/gca_target.hpp>"),
          std::pair("props/confree/check/harness/new.cpp", "<confree/gca.hpp>"),
          std::pair("props/confree/check/attic/new.cpp", "<vector>"),
          std::pair("props/confree/check/search/new.cpp", "<confree/check/cases/missing.hpp>"),
          std::pair("lib/include/confree/new.hpp", "<confree/check/base/random.hpp>")}) {
        const Ran ran = with(file, included);
        EXPECT_EQ(ran.status, 1) << included;
        EXPECT_TRUE(ran.says(file + std::string(":1: "))) << ran.out;
    }
}

}  // namespace
