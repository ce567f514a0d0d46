#include "shrinking.hpp"

#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>
#include <confree/check/cases/properties.hpp>
#include <confree/check/reports/report.hpp>

#include <chrono>
#include <filesystem>

#include "output_files.hpp"

namespace confree::cli::detail {
namespace {

/// A pipe or a terminal would get each version after the other.
bool is_replaceable(const std::string& file) {
    std::error_code absent;
    const auto status = std::filesystem::status(file, absent);
    const bool stream = std::filesystem::absolute(file).string().starts_with("/dev/std");
    return !stream &&
           (!std::filesystem::exists(status) || std::filesystem::is_regular_file(status));
}

}  // namespace

ShrunkFailure shrink_into(const std::string& out, FoundFailure found, double seconds,
                          Output& output, const std::function<void()>& announce) {
    using Clock = std::chrono::steady_clock;
    const bool drafts = !out.empty() && is_replaceable(out);
    const std::string first = failure_file(found.input, *found.execution.violation(found.property));
    if (drafts) try_to_write(out, first);
    output.prepare_for_lack_of_memory("", first);
    if (announce) announce();

    const auto start = Clock::now();
    double next_draft = 1;
    const auto progress = [&](const check::Case& smallest) {
        const double now = std::chrono::duration<double>(Clock::now() - start).count();
        if (now >= next_draft) {
            next_draft = now + 1;
            output.status(fmt::format("Shrinking for {:.0f} s: {} entries are left in the schedule",
                                      now, smallest.schedule.size()));
            // A smaller case that seems to hang is confirmed only at the end.
            if (drafts && found.property != check::detail::builtin::hang)
                try_to_write(out, failure_file(smallest, {found.property, "Shrunk in part."}));
        }
        return !interrupted();
    };
    auto witness = check::detail::smallest_witness(
        std::move(found.input), std::move(found.execution), found.property, progress, seconds);
    auto error =
        out.empty() ? "" : try_to_write(out, failure_file(witness.input, witness.violation));
    return {std::move(witness), std::move(error)};
}

}  // namespace confree::cli::detail
