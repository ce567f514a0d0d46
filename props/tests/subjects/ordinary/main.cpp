#include <cstdio>

#include "scenario.hpp"

int main(int argc, char** argv) {
    scenario_argument = argc > 2 ? argv[2] : nullptr;
    for (const Scenario* known = Scenario::first; known != nullptr && argc > 1;
         known = known->next) {
        if (known->name == argv[1]) return known->body(argc > 2), 0;
    }
    if (argc > 1 && std::string_view(argv[1]) == "echo") {
        together([] {});
        for (int i = 2; i < argc; ++i) std::printf("[%s]", argv[i]);
        return 1;
    }
    std::fputs("no such scenario\n", stderr);
    return 2;
}
