// Is the account's conflict relation right, and does it work under the three constructions?
#include <confree/test.hpp>

#include "account.hpp"

int main(int argc, char** argv) {
    return confree::cli::test_main(confree::check::construction_suite(account), argc, argv);
}
