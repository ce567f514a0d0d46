#include "races.hpp"

#include <fmt/format.h>

#include <array>

namespace confree::check::detail {

void Races::reset() {
    variables_ = 0;
    first_.reset();
}

void Races::finish(Execution& execution) const {
    static constexpr std::array verbs{"read", "wrote", "constructed", "destroyed"};
    execution.plain = variables_ != 0;
    if (!first_) return;
    const auto& [earlier, later, cell] = *first_;
    report(execution.violations,
           {"data-race",
            fmt::format(
                "p{} {} {} at step {}, p{} {} it at step {}, and neither happens before the other.",
                earlier.process + 1, verbs[static_cast<std::size_t>(earlier.touch)],
                cell == 0 ? "plain data" : fmt::format("x{}", cell), earlier.step + 1,
                later.process + 1, verbs[static_cast<std::size_t>(later.touch)], later.step + 1),
            {earlier.step, later.step}});
}

void Races::compare(const Touched& earlier, const Touched& now, const std::uint32_t* clock,
                    std::uint32_t cell) {
    const bool ordered = earlier.process == now.process || earlier.time <= clock[earlier.process];
    if (first_ || ordered || (earlier.touch == Touch::read && now.touch == Touch::read)) return;
    first_ = {earlier, now, cell};
}

void Races::check(PlainId id, const Touched& now, const std::uint32_t* clock, std::uint32_t cell) {
    if (!knows(id)) return;
    for (const Touched& earlier : touches_[id.number]) compare(earlier, now, clock, cell);
}

void Races::touch(PlainId& id, const Touched& now, const std::uint32_t* clock, std::uint32_t cell) {
    check(id, now, clock, cell);
    if (!knows(id)) {
        if (variables_ == touches_.size()) touches_.emplace_back();
        touches_[variables_].clear();
        id = {variables_++, census.run};
    }
    auto& touches = touches_[id.number];
    std::erase_if(touches, [&](const Touched& earlier) {
        return now.touch != Touch::read ||
               (earlier.process == now.process && earlier.touch == Touch::read);
    });
    touches.push_back(now);
}

}  // namespace confree::check::detail
