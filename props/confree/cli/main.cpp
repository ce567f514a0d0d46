#include <confree/paper/suite/mutants.hpp>

#include "commands.hpp"

int main(int argc, char** argv) {
    return confree::cli::detail::run_confree(confree::mutants::full_suite, argc, argv);
}
