// A model turns recorded calls into the history of an object, and checks it.
#pragma once

#include <confree/check/histories/formats/recording.hpp>
#include <confree/check/histories/search/linearizability.hpp>

#include <initializer_list>
#include <span>
#include <string_view>

namespace confree::check::detail {

using Calls = std::span<const RecordedCall>;

/// The indices in the answer are those of the recorded calls. Throws InputError.
using CheckCalls = Linearization (*)(Calls, const CheckBudget&);

Linearization check_register(Calls calls, const CheckBudget& budget);
Linearization check_etcd(Calls calls, const CheckBudget& budget);
Linearization check_kv(Calls calls, const CheckBudget& budget);
Linearization check_counter(Calls calls, const CheckBudget& budget);
Linearization check_cell(Calls calls, const CheckBudget& budget);
Linearization check_map(Calls calls, const CheckBudget& budget);
Linearization check_set(Calls calls, const CheckBudget& budget);
Linearization check_queue(Calls calls, const CheckBudget& budget);

/// The index of the call's operation among those of the model.
std::size_t function_of(const RecordedCall& call, std::initializer_list<std::string_view> names);

// Each of these throws if the form is missing.
std::string_view key_of(const RecordedCall& call);
std::string_view argument_of(const RecordedCall& call);
std::string_view result_of(const RecordedCall& call);

/// A call without a result may repeat its argument when it returns, but not contradict it.
void require_echo(const RecordedCall& call);

/// Refuses calls on several keys, which a model of one object would mix up.
void require_one_object(Calls calls);

/// The calls that may have happened, as a history of `Object`.
template <Specification Object>
class Translation {
public:
    explicit Translation(Calls calls) : calls_(calls) {
        history_.reserve(calls.size());
        origins_.reserve(calls.size());
    }

    void add(const RecordedCall& call, const typename Object::Op& op,
             const std::optional<typename Object::Result>& result) {
        history_.push_back({0, op, result, call.invoked, result ? call.ended : never});
        origins_.push_back(static_cast<std::uint32_t>(&call - calls_.data()));
    }

    [[nodiscard]] History<Object>& history() { return history_; }

    [[nodiscard]] Linearization in_recorded_calls(Linearization found) const {
        for (auto& call : found.order) call = origins_[call];
        if (found.stuck) found.stuck = origins_[*found.stuck];
        return found;
    }

    [[nodiscard]] Linearization check(const Object& initial, const CheckBudget& budget) const {
        return in_recorded_calls(check::linearize(initial, history_, budget));
    }

private:
    Calls calls_;
    History<Object> history_;
    std::vector<std::uint32_t> origins_;
};

}  // namespace confree::check::detail
