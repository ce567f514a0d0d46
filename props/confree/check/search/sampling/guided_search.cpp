// Returns to protocol states that runs have rarely passed through, or to where one came nearest to
// a progress bound, and goes on from there at random.
#include <confree/paper/progress/protocol_states.hpp>

#include <functional>
#include <unordered_map>

#include "attempt_repeater.hpp"
#include "sampler.hpp"
#include "swarm.hpp"

namespace confree::check::detail {
namespace {

class GuidedSearch final : public Sampler<GuidedSearch> {
public:
    explicit GuidedSearch(const SearchSetup& setup)
        : Sampler(setup), adversary_(random, setup), lasso_(setup) {}

    bool begin() override {
        if (++runs_ == restart_at_) restart();
        prefix_.clear();
        retraced_ = 0;
        // Legs find what they can find soon. Livelocks need routes, and many switches.
        const bool young = runs_ <= youth;
        const bool repeats = lasso_.promising() && random.one_in(2);
        adversary_.begin(repeats ? 0 : young ? 65 : 20);
        if (repeats) {
            lasso_.plan(prefix_, random);
            retraced_ = prefix_.size();
        } else if (runs_ > scouts && !places_.empty() && !random.one_in(young ? 2 : 4)) {
            Place& place = rare_place();
            ++place.visits;
            if (place.route.moves) follow(place.route);
        }
        plan(prefix_);
        return true;
    }

    std::uint8_t next(const Position& position) { return adversary_.next(position); }

    std::optional<Violation> end(const Execution& execution) override {
        if (execution.steps.size() <= longest_route) lasso_.learn(execution);
        if (runs_ <= glance) return std::nullopt;
        protocol_states(execution, processes, states_);
        std::shared_ptr<std::vector<Move>> moves;
        for (const ProtocolState& state : states_) {
            if (state.steps <= retraced_) continue;
            const auto key = mix(state.all, state.broken);
            if (places_.size() == most_places && !places_.contains(key)) continue;
            const auto [known, fresh] = places_.try_emplace(key);
            Place& place = known->second;
            if (fresh) region(state.broken).places.push_back(&place);
            ++place.visits;
            // Shorter routes leave more calls to make; a fresh one now and then keeps variety.
            const bool better =
                fresh || state.steps < place.route.steps || random.one_in(place.visits * 4);
            if (!better || execution.steps.size() > longest_route) continue;
            if (!moves) moves = moves_of(execution);
            place.route = {moves, state.steps};
        }
        return std::nullopt;
    }

private:
    // Most searches of a hunt end within these runs, and so need no places.
    static constexpr std::size_t glance = 8;
    static constexpr std::size_t scouts = 16;  // Runs made before any place counts as rare.
    static constexpr std::size_t youth = 256;
    static constexpr std::size_t most_places = 1 << 16;
    static constexpr std::size_t longest_route = 1 << 13;

    struct Route {
        std::shared_ptr<const std::vector<Move>> moves;
        std::size_t steps = 0;
    };
    struct Place {
        Route route;
        std::size_t visits = 0;
    };

    /// The places at which the same properties have failed. A failure that is not the one sought
    /// may still lead to it, so each region gets an equal share of the runs, however few its
    /// places.
    struct Region {
        std::uint64_t broken;
        std::vector<Place*> places;
    };

    static std::shared_ptr<std::vector<Move>> moves_of(const Execution& execution) {
        auto moves = std::make_shared<std::vector<Move>>();
        moves->reserve(execution.steps.size());
        for (const Step& step : execution.steps) moves->push_back(step.move());
        return moves;
    }

    // The time to a failure has a heavy tail, because early luck decides which routes are kept.
    void restart() {
        places_.clear();
        regions_.clear();
        lasso_.forget();
        runs_ = 0;
        restart_at_ += restart_at_ / 8;
    }

    /// Plans the route as it is, or from some point on without one process, with that process
    /// delayed, or not at all.
    void follow(const Route& route) {
        prefix_.assign(route.moves->begin(),
                       route.moves->begin() + static_cast<std::ptrdiff_t>(route.steps));
        retraced_ = route.steps;
        if (random.one_in(4)) return;
        const std::uint8_t process = random.pick(prefix_).process;
        retraced_ -= random.one_in(2) ? random.scaled(route.steps) : random.between(1, route.steps);
        const auto from = prefix_.begin() + static_cast<std::ptrdiff_t>(retraced_);
        const auto own = [&](Move move) { return move.process == process; };
        switch (random.below(3)) {
            case 0: prefix_.erase(std::remove_if(from, prefix_.end(), own), prefix_.end()); break;
            case 1:
                std::stable_partition(
                    from,
                    from + static_cast<std::ptrdiff_t>(random.below(prefix_.end() - from + 1)),
                    std::not_fn(own));
                break;
            default: prefix_.erase(from, prefix_.end());
        }
    }

    Region& region(std::uint64_t broken) {
        for (Region& known : regions_) {
            if (known.broken == broken) return known;
        }
        return regions_.emplace_back(Region{broken});
    }

    Place& rare_place() {
        const auto& places = random.pick(regions_).places;
        Place* rarest = random.pick(places);
        for (std::size_t rivals = random.scaled(16); rivals > 0; --rivals) {
            Place& rival = *random.pick(places);
            if (rival.visits < rarest->visits) rarest = &rival;
        }
        return *rarest;
    }

    Adversary adversary_;
    Lasso lasso_;
    std::size_t runs_ = 0;
    std::size_t restart_at_ = 12'000;
    std::vector<Move> prefix_;
    std::size_t retraced_ = 0;  // The steps of this run that an earlier one took too.
    std::unordered_map<std::uint64_t, Place> places_;
    std::vector<Region> regions_;
    std::vector<ProtocolState> states_;
};

}  // namespace

std::unique_ptr<Search> guided_search(const SearchSetup& setup) {
    return std::make_unique<GuidedSearch>(setup);
}

}  // namespace confree::check::detail
