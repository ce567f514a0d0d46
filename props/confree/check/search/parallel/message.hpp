// The result of a batch as bytes, from a forked copy of this program to the original.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "batches.hpp"

namespace confree::check::detail {

std::string packed(BatchResult& result);

/// It runs a failure again, since the record of its run is not sent.
BatchResult unpacked(std::string_view parcel, const std::shared_ptr<const Target>& target);

}  // namespace confree::check::detail
