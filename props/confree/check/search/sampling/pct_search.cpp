// Probabilistic concurrency testing (Burckhardt, Kothari, Musuvathi and Nagarakatte, ASPLOS 2010):
// the process of highest priority runs, and at a few random steps it drops to the lowest.
#include <functional>
#include <numeric>

#include "sampler.hpp"

namespace confree::check::detail {
namespace {

class PctSearch final : public Sampler<PctSearch> {
public:
    explicit PctSearch(const SearchSetup& setup)
        : Sampler(setup), order_(processes), longest_(length) {
        std::iota(order_.begin(), order_.end(), 0);
    }

    bool begin() override {
        constexpr std::size_t most_changes = 8;
        plan();
        for (std::size_t i = order_.size(); i > 1; --i)
            std::swap(order_[i - 1], order_[random.below(i)]);
        changes_.resize(random.between(1, most_changes));
        for (auto& step : changes_) step = random.below(longest_);
        std::sort(changes_.begin(), changes_.end(), std::greater());
        return true;
    }

    std::optional<Violation> end(const Execution& execution) override {
        longest_ = std::max(longest_, execution.steps.size());
        return std::nullopt;
    }

    std::uint8_t next(const Position& position) {
        while (order_.size() < limits::processes && position.runnable >> order_.size() != 0)
            order_.push_back(static_cast<std::uint8_t>(order_.size()));
        const auto highest = [&] {
            return std::find_if(order_.begin(), order_.end(),
                                [&](std::uint8_t p) { return has(position.runnable, p); });
        };
        for (; !changes_.empty() && changes_.back() <= position.steps->size();
             changes_.pop_back()) {
            const auto running = highest();
            std::rotate(running, running + 1, order_.end());
        }
        return *highest();
    }

private:
    std::vector<std::uint8_t> order_;
    std::vector<std::size_t> changes_;
    std::size_t longest_;
};

}  // namespace

std::unique_ptr<Search> pct_search(const SearchSetup& setup) {
    return std::make_unique<PctSearch>(setup);
}

}  // namespace confree::check::detail
