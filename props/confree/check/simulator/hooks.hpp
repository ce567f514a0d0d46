// What code under test may tell the engine about itself. See docs/hooks.md. Outside a run, none of
// these has an effect, so the same code can run on real threads.
#pragma once

#include <confree/check/cases/execution.hpp>
#include <confree/check/cases/observer.hpp>
#include <confree/check/cases/target.hpp>

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <ranges>
#include <string>
#include <string_view>

namespace confree::check {

/// Has reports call an atomic, plain data, a register or a snapshot by that name.
template <class Variable>
requires requires(Variable& variable) { variable.set_name(std::string_view()); }
void set_name(Variable& variable, std::string_view name) { variable.set_name(name); }

namespace detail {

class Simulator;

/// Whether a run has begun on this thread, and some of its steps are put into words.
bool is_narrated();

}  // namespace detail

/// Names the members of an array `name[1]`, `name[2]` and so on, as processes are numbered.
template <std::ranges::input_range Variables>
void set_name(Variables& variables, std::string_view name) {
    if (!detail::is_narrated()) return;
    std::size_t number = 0;
    for (auto& variable : variables)
        set_name(variable, std::string(name) + "[" + std::to_string(++number) + "]");
}

/// Says that the calling process has come to that state. A report shows `tag = value` below its
/// last step, and guided searches and fuzzers seek new combinations of the processes' latest
/// annotations. So keep the values few: a phase or a distance serves better than a counter.
void annotate(std::string_view tag, std::int64_t value);

/// The scope of one operation that is made of several accesses. Reports show its accesses under its
/// title, and in a case with `steps paper` it is a single step. Only the outermost section counts.
class AtomicSection {
public:
    /// An exhaustive search takes this section to conflict with every other access.
    explicit AtomicSection(std::string_view title);
    /// A section that says what it does. An exhaustive search takes it to conflict only with
    /// sections on the same `access.object`, so nothing else may touch that memory. `access.site`
    /// is below 128.
    explicit AtomicSection(Access access);
    ~AtomicSection();
    AtomicSection(const AtomicSection&) = delete;
    AtomicSection& operator=(const AtomicSection&) = delete;

    /// Whether this run is put into words. If it is not, the functions below do nothing.
    [[nodiscard]] bool is_narrated() const { return narrated_; }
    /// Call it before the first access.
    void set_title(std::string_view title) const;
    /// Whether `show_written` or `show_read` would show anything now.
    [[nodiscard]] bool shows_written() const;
    [[nodiscard]] bool shows_read() const;
    /// Call it before the accesses that write the value.
    void show_written(std::string_view value) const;
    /// Call it after the accesses that have read the value.
    void show_read(std::string_view value) const;

private:
    bool outermost_ = false;
    bool narrated_ = false;
};

/// A simulated process, as its own code sees it.
class RunningProcess {
public:
    /// Empty outside a simulated process, and while a crashed one is being unwound.
    static std::optional<RunningProcess> current();

    [[nodiscard]] std::size_t id() const { return id_; }
    [[nodiscard]] const Case& input() const;
    [[nodiscard]] const Bounds& bounds() const;
    /// The record so far. Its last step is this process's.
    [[nodiscard]] Execution& execution() const;
    /// The call that the process is making.
    [[nodiscard]] CallRecord& call() const;

    /// Makes that the observer of the run.
    void observe(const Observer& observer) const { execution().observer = &observer; }
    /// Has the observer's `after_step` called when this process has taken its next step.
    void notify_at_next_step() const;
    /// The steps that some process may take alone before it violates obstruction-freedom, in place
    /// of those of `Bounds`. It applies from the next time that the process begins to run alone.
    void set_steps_alone(std::size_t process, std::uint64_t steps) const;

private:
    RunningProcess(detail::Simulator& simulator, std::size_t id)
        : simulator_(&simulator), id_(id) {}

    detail::Simulator* simulator_;
    std::size_t id_;
};

namespace detail {

/// The storage of `run_local`: this thread's object for `key`, and the serial number of the run.
struct RunLocalSlot {
    void* object;
    std::uint32_t run;
};
RunLocalSlot run_local_slot(const void* key, std::shared_ptr<void> (*make)());

/// Empty outside a simulated process.
std::optional<std::size_t> running_process();

}  // namespace detail

/// The one object of that type in this thread's current run. It is a new `State()` in each run,
/// from the constructor of the object under test on.
template <std::semiregular State>
State& run_local() {
    struct Stamped {
        State state{};
        std::uint32_t run = 0;
    };
    static constexpr char key = 0;
    const auto [object, run] = detail::run_local_slot(
        &key, []() -> std::shared_ptr<void> { return std::make_shared<Stamped>(); });
    auto& stamped = *static_cast<Stamped*>(object);
    if (stamped.run != run) stamped = {State(), run};
    return stamped.state;
}

}  // namespace confree::check
