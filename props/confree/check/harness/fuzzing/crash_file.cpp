#include "crash_file.hpp"

#include <fmt/format.h>
#include <confree/check/base/random.hpp>
#include <confree/check/base/text_file.hpp>
#include <confree/check/simulator/containment/faults.hpp>
#include <confree/check/simulator/containment/sanitizers.hpp>
#include <confree/check/simulator/runner.hpp>

#include <cstdio>
#include <cstdlib>

// NOLINTNEXTLINE(bugprone-reserved-identifier)
extern "C" [[gnu::weak]] void __sanitizer_print_stack_trace();

namespace confree::check::detail {
namespace {

// The last line to print. It has libFuzzer's wording, since ClusterFuzz and libFuzzer's own -fork
// and -minimize_crash find the crash file by that line.
std::string closing_line;
int crash_status = 1;

[[noreturn]] void exit_like_libfuzzer() {
    std::fputs(closing_line.c_str(), stderr);
    std::_Exit(crash_status);
}

void on_abort(int /*signal*/) {
    std::fputs("==confree== ERROR: libFuzzer: deadly signal\n", stderr);
    if (__sanitizer_print_stack_trace != nullptr) __sanitizer_print_stack_trace();
    exit_like_libfuzzer();
}

/// A hash of 40 hexadecimal digits, like the SHA-1 by which libFuzzer names its files.
std::string digest(const std::string& text) {
    const std::uint64_t hash = std::hash<std::string>()(text);
    return fmt::format("{:016x}{:016x}{:08x}", hash, mix(hash), mix(hash, 1) >> 32);
}

}  // namespace

bool replace_crash_file(const EngineArguments& arguments, const std::string& text) try {
    if (!closing_line.empty()) return true;
    const std::string file = !arguments.exact_artifact.empty()
                                 ? arguments.exact_artifact
                                 : arguments.artifact_prefix + "crash-" + digest(text);
    write_text(file, text);
    closing_line = fmt::format("artifact_prefix='{}'; Test unit written to {}\n",
                               printable(arguments.artifact_prefix), printable(file));
    crash_status = arguments.crash_status;
    std::atexit(exit_like_libfuzzer);
    catch_faults();
    release_aborts_to(on_abort);
    if (__sanitizer_set_death_callback != nullptr)
        __sanitizer_set_death_callback(exit_like_libfuzzer);
    return true;
} catch (const InputError& error) {
    fmt::print(stderr, "confree: {}\n", error.what());
    return false;
}

}  // namespace confree::check::detail
