// Makes targets of the mutants that bounded_mutants.cmake lists.
#include <confree/paper/mutation/substitution.hpp>

#include <stdexcept>
#include <string>

#include "example_models.hpp"
#include "mutants.hpp"
#include "mutated_universal.hpp"

namespace confree::mutants {
namespace {

check::Target with_substitution(std::size_t index, const check::Model& model) {
    return check::detail::bounded_target(
        model, [index, make = mutated_maker(model)](std::size_t n, const check::Machine& initial) {
            active_substitution = index;
            return make(n, initial);
        });
}

}  // namespace

void add_bounded_mutants(check::Suite& suite) {
    const auto all = substitutions();
    for (std::size_t index = 0; index < all.size(); ++index) {
        const auto& [defect, target] = all[index];
        if (target.empty()) continue;
        const bool reads = target == "bounded-reads";
        if (!reads && target != "bounded") {
            throw std::logic_error("confree: the mutant " + defect.name + " has an unknown target");
        }
        for (const auto& model :
             reads ? check::detail::reading_models() : check::example_models()) {
            check::Target variant = with_substitution(index, model);
            variant.name = target;
            mutants::add(suite, variant, defect);
        }
    }
}

check::Target mutated_bounded_target(std::string_view mutant, const check::Model& model) {
    const auto all = substitutions();
    for (std::size_t index = 0; index < all.size(); ++index) {
        if (all[index].defect.name == mutant) return with_substitution(index, model);
    }
    throw std::invalid_argument("confree: Universal has no mutant " + std::string(mutant));
}

}  // namespace confree::mutants
