#include "program_target.hpp"

#include <unistd.h>
#include <confree/check/programs/hooks/hooks.hpp>

#include <functional>
#include <sstream>

#include "program_world.hpp"

extern "C" const char confree_program[];
extern "C" const std::size_t confree_program_size;
extern "C" const char confree_unseen[];
extern "C" const bool confree_all_from_pass;

namespace confree::check::detail {
namespace {

void* run_main(void* given) {
    const auto& arguments = *static_cast<const std::vector<std::string>*>(given);
    const auto copy = [](const std::string& text) {
        return static_cast<char*>(
            std::memcpy(world().allocate(text.size() + 1, 1), text.c_str(), text.size() + 1));
    };
    const int count = static_cast<int>(arguments.size()) + 1;
    auto** values = static_cast<char**>(world().allocate((count + 1) * sizeof(char*), 1));
    values[0] = copy("program");
    std::ranges::transform(arguments, values + 1, copy);
    values[count] = nullptr;
    for (const Image::Main construct : world().image.constructors())
        construct(count, values, environ);
    run_exit_handlers(world().image.main()(count, values, environ));
    return nullptr;
}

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

Target program_target(const BuiltProgram& built) {
    static const Hooks hooks;
    static const Image image(built.file, std::bind_front(&Hooks::for_program, &hooks));
    static ProgramWorld only_world(image, built);
    Runtime::installed = &only_world;

    Target target{.name = "program",
                  .input = Target::Input::program,
                  .paper_steps = false,
                  .default_steps = StepSize::memory,
                  .properties = {builtin::assertion, builtin::exception, builtin::data_race,
                                 builtin::deadlock, builtin::livelock, builtin::use_after_free,
                                 builtin::out_of_bounds},
                  .stack_bytes = 8 << 20,
                  .cpp_memory = true,
                  .judges_call_order = false};
    // A thread may run alone for as long as a run may be. The other two numbers only size
    // schedules.
    target.bounds = [](std::size_t, StepSize) { return Bounds{32, limits::steps, 8}; };
    target.bind = [](const Case& input) { return std::make_unique<OrdinaryProgram>(input); };
    return target;
}

BuiltProgram embedded_program() {
    BuiltProgram built{{confree_program, confree_program_size}, {}, confree_all_from_pass};
    std::istringstream lines(confree_unseen);
    for (std::string line; std::getline(lines, line);) built.unseen.push_back(line);
    return built;
}

}  // namespace confree::check::detail
