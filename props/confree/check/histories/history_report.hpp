// The words and timeline lanes in which CheckedHistory reports its result.
#pragma once

#include <confree/check/histories/models/translation.hpp>
#include <confree/check/timeline/timeline.hpp>

#include <string>

namespace confree::check::detail {

std::string_view name_of(Shortage shortage);
std::string reading_of(const RecordedHistory& recorded);
std::string summary_of(Calls calls, const CheckResult& found);
std::string witness_of(Calls calls, const CheckResult& found);
std::vector<Timeline::Lane> lanes_of(Calls calls, const CheckResult& found);

}  // namespace confree::check::detail
