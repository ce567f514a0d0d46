#include "entry.hpp"

#include <array>
#include <cstring>

namespace confree::check::detail {
namespace {

/// Finding a place takes microseconds. A loop that has long changed nothing has none that is new.
bool is_worth_a_place() {
    constexpr std::size_t long_loop = 2000;
    const std::size_t steps = world().simulator.execution().steps.size();
    return world().simulator.narrator().wanted() ||
           steps - world().liveness().quiet_since() < long_loop;
}

}  // namespace

[[gnu::noinline]] void look_at_thread(const void* frame, std::uint64_t arguments, bool may_step) {
    ProgramThread& me = world().me();
    if (world().narrating() && is_worth_a_place()) me.place = world().places.capture(me.id);
    if (may_step && world().liveness().wants_callers()) {
        world().liveness().before_read(me.id,
                                       {frame, me.stack_top, world().caller.code, arguments});
    }
}

[[gnu::noinline]] void scrub_stack() {
    std::array<char, 1024> dead;
    explicit_bzero(dead.data(), dead.size());
}

}  // namespace confree::check::detail
