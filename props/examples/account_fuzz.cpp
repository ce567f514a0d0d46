// The same checks as a libFuzzer target. account_test replays and shrinks its crash files.
#include <confree/check/fuzz.hpp>
#include <confree/check/library_suite.hpp>

#include "account.hpp"

CONFREE_FUZZ_TARGET(confree::check::construction_suite(account))
