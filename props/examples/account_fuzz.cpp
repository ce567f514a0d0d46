// The same checks as a libFuzzer target. account_test replays and shrinks its crash files.
#include <confree/check.hpp>

#include "account.hpp"

CONFREE_FUZZ_TARGET(confree::check::construction_suite(account))
