// The model `mutex`, as in Knossos: any process may release it.
#include <confree/check/histories/formats/edn.hpp>

#include "translation.hpp"

namespace confree::check::detail {
namespace {

struct Lock {
    enum class Op { acquire, release };
    /// Whether the call could be made.
    using Result = bool;

    Result apply(Op op) { return std::exchange(held, op == Op::acquire) != (op == Op::acquire); }
    bool operator==(const Lock&) const = default;

    bool held = false;
};

// The model ignores values, but refuses a `[key value]` pair: ignoring its key would merge several
// mutexes into one.
Lock::Op lock_op_of(const RecordedCall& call) {
    const auto op = static_cast<Lock::Op>(function_of(call, {":acquire", ":release"}));
    if (call.end == EventType::ok && call.result == "false")
        throw InputError("a call that gave false must end with :fail, not :ok", call.end_line);
    if (!pair_in(call.argument, call.line)) return op;
    throw InputError("this model has no keys, but :value is the pair " + excerpt(call.argument),
                     call.line);
}

}  // namespace

CheckResult check_mutex(Calls calls, const ModelSettings& settings) {
    require_one_object(calls);
    const Translation<Lock> translation(calls, lock_op_of, [](const auto&, auto) { return true; });
    return translation.check({}, settings.budget, [&](const ErasedHistory& erased) {
        CountCondition holders{
            .too_low = "By then the mutex has been released more often than acquired.",
            .too_high = "The mutex was held, and no release that had begun can free it.",
            .most = 1};
        for (const auto& call : translation.history())
            holders.calls.push_back({0, call.op == Lock::Op::acquire ? 1 : -1});
        return holders.refute(events_of(erased));
    });
}

}  // namespace confree::check::detail
