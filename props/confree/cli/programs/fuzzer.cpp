// With -fsanitize=fuzzer, this takes the place of main.cpp.
#include <fmt/format.h>
#include <sys/wait.h>
#include <unistd.h>
#include <confree/check/base/text_file.hpp>
#include <confree/check/cases/sizes.hpp>
#include <confree/check/harness/fuzzing/fuzzer.hpp>
#include <confree/check/programs/program_target.hpp>
#include <confree/check/simulator/containment/faults.hpp>
#include <confree/check/simulator/runner.hpp>
#include <confree/check/simulator/runtime.hpp>

namespace {

using namespace confree::check;

const char* const* command_line = nullptr;

[[gnu::constructor]] void keep_command_line(int /*count*/, const char* const* words) {
    command_line = words;
}

/// As libFuzzer has it, a target's own arguments follow this flag.
std::vector<std::string> own_arguments() {
    std::vector<std::string> own;
    bool begun = false;
    for (const auto* word = command_line; *word != nullptr; ++word) {
        if (begun) own.emplace_back(*word);
        begun = begun || std::string_view(*word) == "-ignore_remaining_args=1";
    }
    return own;
}

/// One run shows how many threads a schedule should name. It is made in a child process, since
/// libFuzzer is not yet ready to save a crash. A run that is refused, or dies, counts as two.
std::size_t count_threads(const Target& target) {
    constexpr int first_status = 128;  // Lower ones may come from elsewhere.
    const pid_t child = fork();
    if (child == 0) {
        std::size_t threads = 0;
        try {
            catch_faults();
            threads = run(detail::program_case(std::make_shared<Target>(target))).threads;
        } catch (const InputError&) {  // The first input meets it too, and says why.
        }
        std::_Exit(first_status + static_cast<int>(threads));
    }
    int status = 0;
    while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
    return std::max(WIFEXITED(status) ? WEXITSTATUS(status) - first_status : 0, 2);
}

Suite suite_of_the_program() try {
    Target target = detail::program_target(detail::embedded_program());
    target.arguments = own_arguments();
    target.threads = count_threads(target);
    if (const auto unseen = detail::Runtime::of(target).unseen_sentence(); !unseen.empty())
        fmt::print(stderr, "confree: {}\n", unseen);
    return {target};
} catch (const InputError& error) {
    fmt::print(stderr, "confree: {}\n", error.what());
    std::exit(2);
}

}  // namespace

CONFREE_FUZZ_TARGET(suite_of_the_program())
