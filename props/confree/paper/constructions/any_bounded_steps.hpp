// Chooses among several kinds of steps at run time. `Universal` is slow to compile, and so is
// compiled once for all its mutants.
#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <variant>

#include "bounded_target.hpp"

namespace confree::check::detail {

/// A decision that is not passed on here stays that of TinySteps, and its mutant survives.
template <class... Kinds>
struct AnyBoundedSteps : TinySteps {
    static inline thread_local std::variant<Kinds...> chosen;
    static inline thread_local std::memory_order input_order, candidate_order, pin_order,
        publish_order, word_order, shape_order, unpin_order, length_order, read_length_order,
        answer_order;

    /// The choice holds for this thread until the next object is made, as each run makes its own.
    template <class Kind>
    static std::unique_ptr<Implementation> make(std::size_t n, const Machine& initial) {
        chosen = Kind();
        input_order = Kind::input_order;
        candidate_order = Kind::candidate_order;
        pin_order = Kind::pin_order;
        publish_order = Kind::publish_order;
        word_order = Kind::word_order;
        shape_order = Kind::shape_order;
        unpin_order = Kind::unpin_order;
        length_order = Kind::length_order;
        read_length_order = Kind::read_length_order;
        answer_order = Kind::answer_order;
        return make_bounded<AnyBoundedSteps, NoBackoff>(n, initial);
    }

#define CONFREE_PASS_ON(name, decision)                                                        \
    static auto name(auto&&... given) {                                                        \
        return std::visit([&]<class Kind>(Kind) { return Kind::decision(given...); }, chosen); \
    }

    CONFREE_PASS_ON(read_tag, read_tag)
    CONFREE_PASS_ON(read_pin, read_pin)
    CONFREE_PASS_ON(read_shape, read_shape)
    CONFREE_PASS_ON(helps, helps)
    CONFREE_PASS_ON(commits, commits)
    CONFREE_PASS_ON(collects_again, collects_again)
    CONFREE_PASS_ON(overtaken, overtaken)
    CONFREE_PASS_ON(jump, jump)
    CONFREE_PASS_ON(supersedes, supersedes)
    CONFREE_PASS_ON(knows_base, knows_base)
    CONFREE_PASS_ON(may_return, may_return)
    CONFREE_PASS_ON(is_current, is_current)
    CONFREE_PASS_ON(save, save)
    CONFREE_PASS_ON(restore, restore)
    CONFREE_PASS_ON(next_half, next_half)
    CONFREE_PASS_ON(slot_intact, slot_intact)
    CONFREE_PASS_ON(pin_holds, pin_holds)
    CONFREE_PASS_ON(heeds, heeds)
    CONFREE_PASS_ON(reusable, reusable)
    struct Rules : confree::detail::GcaRules {
        CONFREE_PASS_ON(candidate, Rules::candidate)
    };
#undef CONFREE_PASS_ON
};

}  // namespace confree::check::detail
