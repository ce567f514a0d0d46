#include "program_target.hpp"

#include <unistd.h>
#include <confree/check/programs/hooks/hooks.hpp>

#include <functional>

extern "C" const char confree_program[];
extern "C" const std::size_t confree_program_size;

namespace confree::check::detail {
namespace {

void* run_main(void* given) {
    const auto& arguments = *static_cast<const std::vector<std::string>*>(given);
    const auto copy = [](const std::string& text) {
        return static_cast<char*>(
            std::memcpy(allocate(text.size() + 1, 1), text.c_str(), text.size() + 1));
    };
    const int count = static_cast<int>(arguments.size()) + 1;
    auto** values = static_cast<char**>(allocate((count + 1) * sizeof(char*), 1));
    values[0] = copy("program");
    std::ranges::transform(arguments, values + 1, copy);
    values[count] = nullptr;
    for (const Image::Main construct : world().image.constructors())
        construct(count, values, environ);
    run_exit_handlers(world().image.main()(count, values, environ));
    return nullptr;
}

/// A whole program, whose data and heap are put back before each run.
class ProgramWorld final : public World {
public:
    ProgramWorld(const Image& loaded, std::string_view file)
        : World(loaded, file, {.hooked = true, .whole_program = true}) {}

    void begin_run(std::size_t /*processes*/) override {
        image.restore();
        memory.heap.reset(std::exchange(threads_before_, limits::processes));
        World::begin_run(1);
    }

    void end_run(Execution& execution) override {
        threads_before_ = thread_count();
        World::end_run(execution);
        for (CallRecord& call : execution.calls) call.result = "null";
        execution.printed.swap(process.output);
        for (Violation& found : execution.violations) add_last_place(found, execution);
        if (!execution.violations.empty() || execution.exhausted) return;
        execution.exited = process.exited_at || simulator.threads().live() == 0;
        if (!execution.exited) report(execution.violations, wording.deadlock());
    }

private:
    /// A fault that no hook has reported, such as a bad access, does not know its line of source.
    void add_last_place(Violation& found, const Execution& execution) {
        if (process.halted || found.steps.empty()) return;
        const Place last = threads[execution.steps[found.steps.front()].process].place;
        if (const auto at = places.at(last); !at.empty())
            found.witness += " It was last seen" + at + ".";
    }

    std::size_t threads_before_ = limits::processes;  // Those that may have used the heap.
};

class OrdinaryProgram final : public Program {
public:
    explicit OrdinaryProgram(const Case& input) : arguments_(input.arguments) {}

    void start() override {}
    void call(std::size_t process, std::size_t /*index*/) override {
        if (process == 0) {
            world().me().body = run_main;
            world().me().argument = &arguments_;
        }
        run_thread();
    }
    void judge(Execution& /*execution*/) override {}

private:
    std::vector<std::string> arguments_;
};

}  // namespace

Target program_target(std::string_view file) {
    static const Hooks hooks;
    static const Image image(file, std::bind_front(&Hooks::bind, &hooks));
    static ProgramWorld only_world(image, file);
    Runtime::installed = &only_world;

    Target target{.name = "program",
                  .input = Target::Input::program,
                  .paper_steps = false,
                  .default_steps = StepSize::memory,
                  .properties = {builtin::assertion, builtin::exception, builtin::data_race,
                                 builtin::deadlock, builtin::livelock, builtin::use_after_free},
                  .stack_bytes = 8 << 20,
                  .cpp_memory = true,
                  .judges_call_order = false};
    // A thread may run alone for as long as a run may be. The other two numbers only size
    // schedules.
    target.bounds = [](std::size_t, StepSize) { return Bounds{32, limits::steps, 8}; };
    target.bind = [](const Case& input) { return std::make_unique<OrdinaryProgram>(input); };
    return target;
}

std::string_view embedded_program() { return {confree_program, confree_program_size}; }

}  // namespace confree::check::detail
