// Lends the guided search to a fuzzer's mutator. A mutator writes a schedule blindly, while the
// search steers each run as it goes, and pays for no parsing, printing or counting of features.
//
// A scout searches in a forked copy of the program, and brings back only a case that fails. So the
// engine sees none of its coverage or leaks.
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/cases/execution.hpp>

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace confree::check::detail {

class Scouts {
public:
    struct Errand {
        std::shared_ptr<const Target> target;
        std::vector<std::string> ignored;
        std::size_t most_bytes;
        std::uint64_t seed;
    };

    /// A case that fails, or ends the program.
    struct Finding {
        std::string text;  ///< Longer than `most_bytes` if shrinking did not make it fit.
        Violation violation;
    };

    /// Counts a mutation. The scouts get a fixed number of runs for each.
    bool are_due() { return ++mutations_ >= due_at_; }

    /// Throws InputError if the scout is lost without a word.
    std::optional<Finding> send(const Errand& errand);

    [[nodiscard]] std::uint64_t runs() const { return runs_; }
    [[nodiscard]] std::uint64_t undecided() const { return undecided_; }

private:
    std::optional<Finding> receive(const std::string& parcel);

    std::uint64_t mutations_ = 0;
    std::uint64_t due_at_ = 32;
    std::uint64_t runs_ = 0;
    std::uint64_t undecided_ = 0;
};

}  // namespace confree::check::detail
