// The searches behind one test per property, which share their runs and lose no failure.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "verify.hpp"

namespace confree::check::detail {

/// Stands beside the properties: that the search could have seen any failure at all.
inline constexpr const char* was_tested = "was-tested";

/// It searches for any failure, then for any but those found, and so on. The first search that
/// finds nothing speaks for all the properties that are left.
class SharedSearches {
public:
    SharedSearches(std::shared_ptr<const Target> target, VerifyOptions options);

    struct Answer {
        enum class Kind { holds, violated, untested, prevented };

        Kind kind;
        std::string text;
        std::string cause;  ///< If prevented, the property whose failure kept this one from a test.
    };

    /// Searches only as far as it needs to.
    Answer answer(const std::string& property);

    /// All that the searches have seen so far.
    [[nodiscard]] std::vector<Violation> violations() const;

private:
    void search();

    std::shared_ptr<const Target> target_;
    VerifyOptions options_;
    std::map<std::string, std::pair<Case, Execution>> failures_;
    Exploration last_;
    bool finished_ = false;
};

}  // namespace confree::check::detail
