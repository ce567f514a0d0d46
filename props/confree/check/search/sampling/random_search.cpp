// Each step goes to a runnable process drawn uniformly.
#include "sampler.hpp"

namespace confree::check::detail {
namespace {

class RandomSearch final : public Sampler<RandomSearch> {
public:
    using Sampler::Sampler;

    bool begin() override {
        plan();
        return true;
    }

    std::uint8_t next(const Position& position) {
        if (position.runnable != listed_) {
            listed_ = position.runnable;
            count_ = 0;
            for (ProcessSet rest = listed_; rest != 0; rest &= rest - 1)
                list_[count_++] = lowest(rest);
        }
        // Drawn one step ahead: the switch is a branch that cannot be predicted, and waits for it.
        return list_[std::exchange(drawn_, random.next() >> 32) * count_ >> 32];
    }

private:
    std::uint64_t drawn_ = random.next() >> 32;
    ProcessSet listed_ = 0;
    std::array<std::uint8_t, limits::processes> list_{};
    std::size_t count_ = 0;
};

}  // namespace

std::unique_ptr<Search> random_search(const SearchSetup& setup) {
    return std::make_unique<RandomSearch>(setup);
}

}  // namespace confree::check::detail
