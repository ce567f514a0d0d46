// Returns to protocol states that runs have rarely passed through, and goes on from there at
// random.
#include <confree/check/protocol_states.hpp>

#include <cstdlib>
#include <unordered_map>

#include "adversary.hpp"
#include "sampler.hpp"

namespace confree::check::detail {
namespace {
int knob(const char* n, int d) {
    const char* v = std::getenv(n);
    return v ? std::atoi(v) : d;
}
const int K1 = knob("K1", 4), K2 = knob("K2", 16), K3 = knob("K3", 1);

class GuidedSearch final : public Sampler<GuidedSearch> {
public:
    explicit GuidedSearch(const SearchSetup& setup)
        : Sampler(setup), adversary_(random, processes, length) {}

    bool begin() override {
        adversary_.begin();
        resumed_ = {};
        if (!places_.empty() && !random.one_in(K1)) {
            Place& place = rare_place();
            ++place.visits;
            resumed_ = place.route;
        }
        plan(resumed_.moves ? std::span(*resumed_.moves).first(resumed_.steps)
                            : std::span<const Move>());
        return true;
    }

    std::uint8_t next(const Position& position) { return adversary_.next(position); }

    std::optional<Violation> end(const Execution& execution) override {
        protocol_states(execution, processes, states_);
        std::shared_ptr<std::vector<Move>> moves;
        for (const ProtocolState& state : states_) {
            if (state.steps <= resumed_.steps) continue;
            if (places_.size() == most_places && !index_.contains(state.all)) continue;
            const auto [known, fresh] = index_.try_emplace(state.all, places_.size());
            Place& place = fresh ? places_.emplace_back() : places_[known->second];
            ++place.visits;
            // Shorter routes leave more calls to make; a fresh one now and then keeps variety.
            const bool better =
                fresh || (K3 && state.steps < place.route.steps) || random.one_in(place.visits * 4);
            if (!better || execution.steps.size() > longest_route) continue;
            if (!moves) moves = moves_of(execution);
            place.route = {moves, state.steps};
        }
        return std::nullopt;
    }

private:
    static constexpr std::size_t most_places = 1 << 16;
    static constexpr std::size_t longest_route = 1 << 13;

    struct Route {
        std::shared_ptr<const std::vector<Move>> moves;
        std::size_t steps = 0;
    };
    struct Place {
        Route route;
        std::uint32_t visits = 0;
    };

    static std::shared_ptr<std::vector<Move>> moves_of(const Execution& execution) {
        auto moves = std::make_shared<std::vector<Move>>();
        moves->reserve(execution.steps.size());
        for (const Step& step : execution.steps) moves->push_back(step.move());
        return moves;
    }

    Place& rare_place() {
        Place* rarest = &random.pick(places_);
        for (std::size_t rivals = random.scaled(K2); rivals > 0; --rivals) {
            Place& rival = random.pick(places_);
            if (rival.visits < rarest->visits) rarest = &rival;
        }
        return *rarest;
    }

    Adversary adversary_;
    Route resumed_;
    std::vector<Place> places_;
    std::unordered_map<std::uint64_t, std::size_t> index_;
    std::vector<ProtocolState> states_;
};

}  // namespace

std::unique_ptr<Search> guided_search(const SearchSetup& setup) {
    return std::make_unique<GuidedSearch>(setup);
}

}  // namespace confree::check::detail
