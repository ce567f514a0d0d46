// Tools that sort crashes must see different failures as different bugs, and one as one.
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/cases/execution.hpp>

#include <string>

namespace confree::check::detail {

/// `adoption in gca`. For an exception it includes the cause, without its numbers.
std::string signature(const Case& input, const Violation& violation);

/// Prints the signature in the forms that libFuzzer and ClusterFuzz read, and aborts from frames
/// that depend on it.
[[noreturn]] void crash_as(const std::string& signature);

}  // namespace confree::check::detail
