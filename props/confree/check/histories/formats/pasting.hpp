// What a history picks up on its way through a terminal or a web page.
#pragma once

#include <string>

namespace confree::check::detail {

/// Outside strings, removes colour codes and makes spaces of no-break spaces. Lines stay.
void undo_pasting(std::string& text);

}  // namespace confree::check::detail
