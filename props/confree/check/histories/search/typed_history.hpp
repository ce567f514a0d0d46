// The ErasedHistory of a given object type. The searches reach the object only through it, so they
// need not be templates.
#pragma once

#include <algorithm>
#include <concepts>
#include <map>
#include <type_traits>
#include <unordered_map>
#include <vector>

#include "effect.hpp"
#include "erased_history.hpp"
#include "history.hpp"
#include "same_state.hpp"

namespace confree::check::detail {

template <class Object>
concept Keyed = requires(const typename Object::Op& op) {
    { Object::key(op) } -> std::equality_comparable;
};

template <class Object>
concept KnowsUnreachableResults = requires(const Object& state, const Call<Object>& call) {
    can_no_longer_give(state, call);
};

/// Numbers distinct values from 0 in order of appearance, as fast as their type allows.
template <class Key>
auto numbering() {
    if constexpr (Hashable<Key> || std::totally_ordered<Key>) {
        using Table = std::conditional_t<Hashable<Key>, std::unordered_map<Key, std::size_t>,
                                         std::map<Key, std::size_t>>;
        return [seen = Table()](const Key& key) mutable {
            return seen.try_emplace(key, seen.size()).first->second;
        };
    } else {
        return [seen = std::vector<Key>()](const Key& key) mutable {
            const std::size_t at = std::find(seen.begin(), seen.end(), key) - seen.begin();
            if (at == seen.size()) seen.push_back(key);
            return at;
        };
    }
}

template <Specification Object>
class TypedHistory final : public ErasedHistory {
public:
    TypedHistory(const Object& initial, const History<Object>& history)
        : initial_(initial), history_(history) {}

    [[nodiscard]] std::size_t calls() const override { return history_.size(); }

    [[nodiscard]] CallShape shape(std::size_t index) const override {
        const auto& call = history_[index];
        return {call.invoked, call.result ? call.returned : never, !call.result,
                effect_of(initial_, call.op, call.result)};
    }

    [[nodiscard]] bool alike(std::size_t a, std::size_t b) const override {
        if constexpr (std::equality_comparable<typename Object::Op>) {
            return history_[a].op == history_[b].op && history_[a].result == history_[b].result;
        }
        return a == b;
    }

    [[nodiscard]] std::vector<std::uint32_t> keys() const override {
        std::vector<std::uint32_t> numbers;
        if constexpr (Keyed<Object>) {
            auto number = numbering<std::decay_t<decltype(Object::key(history_[0].op))>>();
            numbers.reserve(history_.size());
            for (const auto& call : history_) {
                numbers.push_back(static_cast<std::uint32_t>(number(Object::key(call.op))));
            }
        }
        return numbers;
    }

    [[nodiscard]] StateTraits state_traits() const override {
        return {sizeof(Object), !std::is_trivially_copyable_v<Object>, ComparableState<Object>};
    }

    void reset(std::size_t slots) override {
        states_.clear();
        states_.reserve(slots);
        states_.push_back(initial_);
    }

    void copy(std::size_t from, std::size_t to) override {
        while (states_.size() < to) states_.push_back(initial_);
        if (to == states_.size()) {
            states_.push_back(states_[from]);
        } else if (from != to) {
            states_[to] = states_[from];
        }
    }

    bool step(std::size_t from, std::size_t index, std::size_t to) override {
        copy(from, to);
        const auto& call = history_[index];
        const typename Object::Result result = states_[to].apply(call.op);
        return !call.result || *call.result == result;
    }

    [[nodiscard]] bool is_result_unreachable([[maybe_unused]] std::size_t slot,
                                             [[maybe_unused]] std::size_t index) const override {
        if constexpr (KnowsUnreachableResults<Object>)
            return can_no_longer_give(states_[slot], history_[index]);
        return false;
    }

    [[nodiscard]] bool same(std::size_t a, std::size_t b) const override {
        return a == b || same_state(states_[a], states_[b]);
    }

    [[nodiscard]] std::size_t hash(std::size_t slot) const override {
        return state_hash(states_[slot]);
    }

private:
    const Object& initial_;
    const History<Object>& history_;
    std::vector<Object> states_;
};

}  // namespace confree::check::detail
