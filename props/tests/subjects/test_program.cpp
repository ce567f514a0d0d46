#include <confree/test_main.hpp>

#include "subjects.hpp"

TEST(Stress, DISABLED_OfAWrongDispenser) { FAIL() << stress_a_wrong_dispenser(); }

int main(int argc, char** argv) {
    return confree::cli::test_main(chosen_subject(), argc, argv,
                                   {.search = {.runs = 4000, .crashes = 3}});
}
