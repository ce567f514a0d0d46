// What the cause of a failed compare-and-set says of it.
#pragma once

#include <confree/check/histories/formats/recording.hpp>

namespace confree::check::detail {

enum class Failure { compared, never_ran, unclear };

/// Empty if it has none. Old logs put it in place of the value.
std::string_view cause_of(const RecordedCall& call);

Failure failure_of(const RecordedCall& call);

/// Porcupine's etcd logs mark calls without an answer so.
bool has_timed_out(const RecordedCall& call);

}  // namespace confree::check::detail
