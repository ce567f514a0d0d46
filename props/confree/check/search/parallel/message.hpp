// The one way in which a forked worker sends its results and its failure back.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "batches.hpp"

namespace confree::check::detail {

/// Bytes that only a fork of this very program can read. The record of a failing run is left out.
std::string encode(BatchResult result);

/// `target` is the one that the worker has searched.
BatchResult decode(std::string_view message, const std::shared_ptr<const Target>& target);

}  // namespace confree::check::detail
