// What all three constructions promise when memory runs out, or an index is misused.
#include <gtest/gtest.h>
#include <confree/confree.hpp>

#include <functional>
#include <new>
#include <stdexcept>
#include <vector>

namespace confree::tests {
namespace {

/// Each call resizes it, and returns the number of calls so far.
struct Buffer {
    using Op = std::size_t;
    using Result = int;
    static constexpr std::size_t impossible = std::size_t{1} << 60;
    static inline std::size_t largest = SIZE_MAX;
    static inline bool out_of_memory = false;
    static inline std::function<void()> meanwhile;

    static bool conflicts(Op /*a*/, Op /*b*/) { return true; }
    Result apply(Op size) {
        if (size > largest) throw std::length_error("too large");
        ++calls;
        if (meanwhile) std::exchange(meanwhile, nullptr)();
        if (out_of_memory) throw std::bad_alloc();
        bytes.resize(size);
        return calls + 100 * static_cast<int>(bytes.size());
    }

    int calls = 0;
    std::vector<char> bytes;
};

template <class Construction>
class Promises : public testing::Test {
protected:
    Promises() { Buffer::largest = SIZE_MAX; }
    int call(ProcessId self, std::size_t size) { return buffer.process(self).invoke(size); }

    Construction buffer{2};
};

using All = testing::Types<Universal<Buffer>, WeakUniversal<Buffer>, HelpingUniversal<Buffer>>;
TYPED_TEST_SUITE(Promises, All, );

TYPED_TEST(Promises, AReplicaThatRanOutOfMemoryHalfwayAgreesWithTheOthersAfterwards) {
    EXPECT_EQ(this->call(0, 1), 101);
    Buffer::out_of_memory = true;
    EXPECT_THROW(this->call(1, 2), std::bad_alloc);
    Buffer::out_of_memory = false;
    EXPECT_EQ(this->call(1, 3), 303);
    EXPECT_EQ(this->call(0, 4), 404);
}

TYPED_TEST(Promises, AnOperationThatAlwaysRunsOutOfMemoryFailsEveryLaterCall) {
    EXPECT_THROW(this->call(0, Buffer::impossible), std::bad_alloc);
    EXPECT_THROW(this->call(1, 1), std::bad_alloc);
}

TYPED_TEST(Promises, AnOperationThatChecksItsSizeFirstFailsAlone) {
    Buffer::largest = 1 << 20;
    EXPECT_THROW(this->call(0, Buffer::impossible), std::length_error);
    EXPECT_EQ(this->call(1, 1), 101);
    EXPECT_EQ(this->call(0, 2), 202);
}

#ifndef NDEBUG
TYPED_TEST(Promises, ASecondCallInOneIndexStopsTheProgram) {
    Buffer::meanwhile = [&] { this->call(0, 1); };
    EXPECT_DEATH(this->call(0, 1), "two calls use one process index at once");
    Buffer::meanwhile = nullptr;
}
#endif

}  // namespace
}  // namespace confree::tests
