// Cleans a history that was copied from a terminal or a web page.
#pragma once

#include <string>

namespace confree::check::detail {

/// Outside strings, removes colour codes and replaces no-break spaces by spaces. Line numbers do
/// not change.
void undo_pasting(std::string& text);

}  // namespace confree::check::detail
