// Shrinks a failure for a command, so that nothing that ends the command can lose it.
#pragma once

#include <confree/check/search/witness.hpp>

#include <functional>
#include <string>

#include "output.hpp"

namespace confree::cli::detail {

struct FoundFailure {
    check::Case input;
    check::Execution execution;
    std::string property;
};

struct ShrunkFailure {
    check::detail::Witness witness;
    std::string write_error;  ///< If not empty, why the case is not in its file.
};

/// Writes the case to `out`, if that is not empty: as it was found, then each second as it gets
/// smaller, and last as it is returned. It shows its progress, and stops after `seconds`.
/// `announce` is called once the failure is safe.
ShrunkFailure shrink_into(const std::string& out, FoundFailure found, double seconds,
                          Output& output, const std::function<void()>& announce = {});

}  // namespace confree::cli::detail
