// The `main` of each program that confree-c++ builds.
#include <confree/check/programs/program_target.hpp>
#include <confree/cli/commands.hpp>

int main(int argc, char** argv) {
    using namespace confree::check::detail;
    return confree::cli::detail::run_program([] { return program_target(embedded_program()); },
                                             argc, argv);
}
