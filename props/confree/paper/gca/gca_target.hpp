// Targets for implementations of GCA and of commit-adopt.
#pragma once

#include <confree/check/cases/target.hpp>
#include <confree/paper/snapshots/observed.hpp>

#include <concepts>
#include <functional>
#include <memory>
#include <string>
#include <utility>

namespace confree::check {
namespace detail {

using Propose = std::function<Outcome<Word>(ProcessId, const LetterTrace&)>;

Target agreement_target(std::string name, Target::Input input,
                        std::function<Propose(std::size_t processes)> make);

}  // namespace detail

template <class Implementation, class Value>
concept Agreement = std::constructible_from<Implementation, std::size_t> &&
    requires(Implementation object, const Value& value) {
    { object.propose(ProcessId{}, value) } -> std::same_as<Outcome<Value>>;
};

/// Checks the six properties and wait-freedom of an implementation over check::Memory.
template <Agreement<LetterTrace> Implementation>
Target gca_target(const std::string& name) {
    return detail::agreement_target(name, Target::Input::proposals, [](std::size_t n) {
        return [gca = std::make_shared<Implementation>(n)](ProcessId self, const LetterTrace& in) {
            const auto [output, committed] = gca->propose(self, in);
            return Outcome<Word>{output.word(), committed};
        };
    });
}

/// The same for single values, except Convergence: adopted values may differ.
template <Agreement<Letter> Implementation>
Target commit_adopt_target(const std::string& name) {
    return detail::agreement_target(name, Target::Input::values, [](std::size_t n) {
        return [ca = std::make_shared<Implementation>(n)](ProcessId self, const LetterTrace& in) {
            const auto [output, committed] = ca->propose(self, in.word().front());
            return Outcome<Word>{{output}, committed};
        };
    });
}

}  // namespace confree::check
