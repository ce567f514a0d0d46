#include <confree/check/fuzz.hpp>

#include "subjects.hpp"

CONFREE_FUZZ_TARGET(chosen_subject())
