// Lends the guided search to a fuzzer's mutator. A mutator writes a schedule blindly, while the
// search steers each run as it goes, and pays for no parsing, printing or counting of features.
//
// A scout searches in a forked copy of the program, and brings back only a case that fails. So the
// engine sees none of its coverage or leaks, and every crash comes from an input of its own.
#pragma once

#include <confree/check/cases/case.hpp>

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

    /// Counts a mutation. The scouts get a fixed number of runs for each.
    bool are_due() { return ++mutations_ >= due_at_; }

    /// The text of a case that fails, or ends the program.
    std::optional<std::string> send(const Errand& errand);

    [[nodiscard]] std::uint64_t runs() const { return runs_; }
    [[nodiscard]] std::uint64_t undecided() const { return undecided_; }

private:
    std::uint64_t mutations_ = 0;
    std::uint64_t due_at_ = 32;
    std::uint64_t runs_ = 0;
    std::uint64_t undecided_ = 0;
};

}  // namespace confree::check::detail
