#include <gtest/gtest.h>
#include <confree/check/fuzz.hpp>

#include <set>

#include "../../cases.hpp"

namespace {

TEST(Fuzzer, MutatesAnyBytesIntoValidCasesThatFit) {
    Fuzzer fuzzer(suite(), {"gca"});
    std::vector<std::uint8_t> data{0xFF, 0x00};
    std::set<std::string> distinct;
    for (unsigned seed = 0; seed < 500; ++seed) {
        std::vector<std::uint8_t> out(seed % 2 == 0 ? 4096 : 80);
        out.resize(seed % 5 == 0 ? fuzzer.cross(data, data, out, seed)
                                 : fuzzer.mutate(data, out, seed));
        data = out;
        distinct.insert(to_text(parse_case(std::string(data.begin(), data.end()), suite())));
    }
    EXPECT_GT(distinct.size(), 250U);
}

}  // namespace
