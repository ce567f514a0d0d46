// Targets for concurrent objects, checked against a sequential model.
#pragma once

#include <confree/check/cases/conditions.hpp>
#include <confree/check/cases/model.hpp>
#include <confree/check/cases/target.hpp>
#include <confree/check/simulator/memory.hpp>
#include <confree/process.hpp>

#include <concepts>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace confree::check {

/// A concurrent object over check::Memory, for one run.
class Implementation {
public:
    virtual ~Implementation() = default;

    /// The result as `describe` gives it.
    virtual std::string invoke(ProcessId self, const Machine::Op& op) = 0;
    /// For properties that look inside.
    virtual void judge(Execution& /*execution*/) {}
    /// Optional: the processes of the calls, in the order in which the object believes that they
    /// took effect. The model checks that order first, which spares it a search among many. It is
    /// called once, before `judge`.
    virtual std::vector<ProcessId> order(const Execution& /*execution*/) { return {}; }
};

struct Promise {
    Progress progress = Progress::obstruction_free;
    /// The step bound of that condition: of a call, or for the weaker ones, between two returns.
    std::uint64_t steps = 200;
    /// Try-operations, by name, each with the result that says it has failed, as a report shows it.
    /// Such a call has no effect, and may come whenever another overlaps it or memory is weak.
    std::vector<std::pair<std::string, std::string>> may_fail{};
};

/// Checks linearizability, and the promised progress with all that it implies.
Target object_target(std::string name, Model model, Promise promise,
                     std::function<std::unique_ptr<Implementation>(std::size_t processes)> make);

template <class Concurrent, class Object>
concept ConcurrentObject = std::constructible_from<Concurrent, std::size_t> &&
    requires(Concurrent object, const typename Object::Op& op) {
    { object.invoke(ProcessId{}, op) } -> std::convertible_to<typename Object::Result>;
};

/// `Concurrent` is made from the number of processes, and behaves like `Object`.
template <class Concurrent, Specification Object>
requires ConcurrentObject<Concurrent, Object> Target object_target(std::string name,
                                                                   Operations<Object> operations,
                                                                   Promise promise = {}) {
    struct Adapter final : Implementation {
        Adapter(std::size_t processes, const Operations<Object>& named)
            : object(processes), operations(named) {}

        std::string invoke(ProcessId self, const Machine::Op& op) override {
            return describe<typename Object::Result>(
                object.invoke(self, operations[op.letter].second));
        }

        Concurrent object;
        const Operations<Object>& operations;
    };
    Target target = object_target(std::move(name), model<Object>("", operations),
                                  std::move(promise), [operations](std::size_t processes) {
                                      return std::make_unique<Adapter>(processes, operations);
                                  });
    target.hookable = true;
    return target;
}

}  // namespace confree::check
