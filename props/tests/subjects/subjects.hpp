// Ticket dispensers as users write them, each right or wrong in one way that has fooled the suite.
#pragma once

#include <confree/check/target.hpp>

/// The target `tickets`, on the dispenser that the environment variable SUBJECT names.
confree::check::Suite chosen_subject();

/// The report.
std::string stress_a_wrong_dispenser();
