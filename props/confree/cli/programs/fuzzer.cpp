// With -fsanitize=fuzzer, this takes the place of main.cpp.
#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>
#include <confree/check/cases/sizes.hpp>
#include <confree/check/harness/fuzzing/fuzzer.hpp>
#include <confree/check/programs/program_target.hpp>
#include <confree/check/simulator/runner.hpp>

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

/// One run shows how many threads a schedule should name.
Suite suite_of_the_program() try {
    Target target = detail::program_target(detail::embedded_program());
    target.arguments = own_arguments();
    target.threads = std::max<std::size_t>(
        run(detail::program_case(std::make_shared<Target>(target))).threads, 2);
    return {target};
} catch (const InputError& error) {
    fmt::print(stderr, "confree: {}\n", error.what());
    std::exit(2);
}

}  // namespace

CONFREE_FUZZ_TARGET(suite_of_the_program())
