#include <confree/cli.hpp>

#include "mutants.hpp"

int main(int argc, char** argv) {
    return confree::cli::run(confree::mutants::full_suite(), argc, argv);
}
