// A program's steps and failures, in its own names and source lines.
#pragma once

#include <confree/check/simulator/narrator.hpp>

#include <map>
#include <string>

#include "heap.hpp"
#include "shadow.hpp"

namespace confree::check::detail {

class World;

/// A run that is not narrated gets sentences without names.
class Wording final : public SourceNames {
public:
    explicit Wording(World& world) : world_(world) {}

    void reset();

    std::string name(const Cell& cell) override;
    std::string value(const Cell& cell, std::uint64_t bits) override;
    std::string line_of(std::size_t step) override;
    /// Notes that the last step was taken at that place.
    void locate_step(Place place);
    /// The name of the location, or else `what` and where it lies.
    std::string called(const Location& location, std::string_view what);

    Violation race(const Shadow::Conflict& conflict, const MemoryAccess& now);
    std::string use_after_free(std::string_view verb, const Heap::Block& block);
    /// The life of that local begins or ends now. The name of a temporary is empty.
    void note_local(std::uintptr_t address, std::size_t size, const char* name);
    std::string use_of_dead_local(std::uintptr_t address);
    /// `near` may be null.
    std::string out_of_bounds(std::uintptr_t address, std::size_t size, const Heap::Block* near);
    Violation deadlock();
    Violation livelock(ProcessSet spinners);

private:
    struct Local {
        std::size_t size;
        std::size_t number;  ///< Later ones have higher numbers.
        const char* name;
        Place place;  ///< Where its life has begun, or if it has ended, where it did.
    };

    /// The latest one at that address, or null.
    [[nodiscard]] const Local* local_at(std::uintptr_t address) const;
    std::string variable(std::uintptr_t address, std::size_t size);
    void mention(const MemoryAccess& access, std::string_view verb, const std::string& name);
    std::string numbered(const std::string& words, std::uintptr_t address);
    std::string whereabouts(std::uintptr_t address);
    std::string number(std::uint64_t bits, std::size_t size);
    std::string quoted(Place place);
    std::string waiting(std::size_t thread);
    std::string awaited(const Waitable& thing);
    [[nodiscard]] std::uint64_t last_step_of(std::size_t thread, std::size_t before) const;

    World& world_;
    std::map<const Location*, std::string> names_;
    std::map<std::string, std::map<std::uintptr_t, std::size_t>> meanings_;
    std::map<std::uint64_t, std::size_t> aliases_;
    std::vector<Place> step_places_;
    std::map<std::uintptr_t, Local> locals_;
    std::size_t noted_locals_ = 0;
};

}  // namespace confree::check::detail
