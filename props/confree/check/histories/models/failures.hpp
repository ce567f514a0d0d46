// Whether a failed compare-and-set ran and saw another value, or never ran, going by the cause that
// the history gives.
#pragma once

#include <confree/check/histories/formats/recording.hpp>

namespace confree::check::detail {

enum class Failure { compared, never_ran, unclear };

/// The cause of the call's failure, or empty if none is given. Old logs put it in place of the
/// value.
std::string_view cause_of(const RecordedCall& call);

Failure failure_of(const RecordedCall& call);

/// Whether the call's value is `:timed-out`, which is how Porcupine's etcd logs mark a call without
/// an answer.
bool has_timed_out(const RecordedCall& call);

}  // namespace confree::check::detail
