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
    for (const Image::Main construct : world->image.constructors())
        construct(count, values, environ);
    run_exit_handlers(world->image.main()(count, values, environ));
    return nullptr;
}

class OrdinaryProgram final : public Program {
public:
    explicit OrdinaryProgram(const Case& input) : arguments_(input.arguments) {}

    void start() override {
        world->reset(1);
        world->threads.front().body = run_main;
        world->threads.front().argument = &arguments_;
    }
    void call(std::size_t /*process*/, std::size_t /*index*/) override { run_thread(); }
    void judge(Execution& execution) override { world->finish(execution); }

private:
    std::vector<std::string> arguments_;
};

}  // namespace

Target program_target(std::string_view file) {
    static const Hooks hooks;
    static const Image image(file, std::bind_front(&Hooks::bind, &hooks));
    static World only_world(image, file, World::Subject::program);
    world = &only_world;

    Target target{.name = "program",
                  .input = Target::Input::program,
                  .paper_steps = false,
                  .default_steps = StepSize::memory,
                  .properties = {"assertion", "exception", "data-race", "deadlock", "livelock",
                                 "use-after-free"},
                  .stack_bytes = 8 << 20,
                  .cpp_memory = true,
                  .judges_call_order = false};
    // A thread may run alone for as long as a run may be. The rest only sizes schedules.
    target.bounds = [](std::size_t, StepSize) { return Bounds{32, limits::steps, 8}; };
    target.bind = [](const Case& input) { return std::make_unique<OrdinaryProgram>(input); };
    return target;
}

std::string_view embedded_program() { return {confree_program, confree_program_size}; }

}  // namespace confree::check::detail
