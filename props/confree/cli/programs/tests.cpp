// For a program that has targets of its own, this takes the place of main.cpp.
#include <confree/check/base/text_file.hpp>
#include <confree/check/programs/program_target.hpp>

#include <cstdio>

int main(int argc, char** argv) try {
    using namespace confree::check::detail;
    return run_test_program(embedded_program(), argc, argv);
} catch (const confree::check::InputError& error) {
    std::fprintf(stderr, "confree: %s\n", error.what());
    return 2;
}
