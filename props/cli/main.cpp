#include "cli.hpp"

#include <confree/paper/suite/mutants.hpp>

int main(int argc, char** argv) {
    return confree::cli::run(confree::mutants::full_suite(), argc, argv);
}
