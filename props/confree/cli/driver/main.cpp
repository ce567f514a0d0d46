// confree-c++: compiles and links as $CXX does, and gives a program that searches its own
// schedules.
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <confree/check/base/text_file.hpp>

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <sstream>

#include "compile.hpp"
#include "link.hpp"
#include "response_files.hpp"

namespace confree::driver {
namespace {

namespace fs = std::filesystem;
using check::InputError;

constexpr const char* usage = R"(Usage: confree-c++ [THE COMPILER'S OPTIONS] FILE... -o PROGRAM

Builds an ordinary C or C++ program so that running it searches its schedules; see PROGRAM --help.
CXX names the compiler, GCC or Clang. With Clang, -fsanitize=fuzzer gives a libFuzzer target.

Example: confree-c++ -std=c++20 -O1 queue_test.cpp -o queue_test && ./queue_test
)";

/// Whether running that name would start this program again.
bool is_this_program(const std::string& name) {
    const char* const path = std::getenv("PATH");
    std::istringstream folders(path != nullptr && name.find('/') == std::string::npos ? path : ".");
    std::error_code none;
    for (std::string folder; std::getline(folders, folder, ':');) {
        const fs::path file = fs::path(folder) / name;
        if (fs::is_regular_file(file, none)) return fs::equivalent(file, "/proc/self/exe", none);
    }
    return false;
}

/// A build that is told to use this program as its compiler passes that on in CXX.
Words compiler_from_environment() {
    for (const char* variable : {"CXX", "CONFREE_CXX"}) {
        const char* const value = std::getenv(variable);
        Words words;
        std::istringstream in(value != nullptr ? value : "");
        for (std::string word; in >> word;) words.push_back(word);
        const auto is_driver = [](const std::string& word) {
            return fs::path(word).filename() == "confree-c++" || is_this_program(word);
        };
        if (!words.empty() && std::ranges::none_of(words, is_driver)) return words;
    }
    if (is_this_program("c++")) throw InputError("c++ is this program itself; set CONFREE_CXX");
    return {"c++"};
}

/// CMake, Meson and Autoconf try a compiler on small programs, and expect those to run as usual.
/// They are known by the folder or the name of the output.
bool is_probe_of_build_system(const CommandLine& command) {
    const fs::path output = fs::absolute(command.output.value_or("a.out"));
    return output.stem() == "conftest" || std::ranges::any_of(output, [](const fs::path& part) {
               return part == "meson-private" || part == "CMakeScratch" || part == "CMakeTmp" ||
                      part == "CompilerIdC" || part == "CompilerIdCXX";
           });
}

void build_probe(const Compiler& compiler, const CommandLine& command) {
    Words words;
    for (const Argument& argument : command.arguments) {
        const bool named = !argument.language.empty();
        if (named) words += {"-x", argument.language};
        words += argument.words;
        if (named && command.links) words += {"-x", "none"};
    }
    if (command.links) words += {"-lstdc++", "-lm"};
    if (command.output) words += {"-o", *command.output};
    compiler.run(words);
}

void build_program(const Compiler& compiler, const CommandLine& command, WorkFolder& work) {
    const Instrumenter instrumenter(compiler, command);
    Words inputs;
    for (const Argument& argument : command.arguments) {
        if (std::error_code none;
            fs::equivalent(argument.first(), command.output.value_or("a.out"), none)) {
            throw InputError("the output would replace the input " + argument.first());
        }
    }
    for (const Argument& argument : command.arguments) {
        if (argument.kind == Argument::Kind::linker_input) inputs += argument.words;
        if (argument.kind != Argument::Kind::source || argument.language.ends_with("-header"))
            continue;
        // In a folder of its own, the object can have the name of its source, which messages show.
        const fs::path folder = work.fresh("source");
        fs::create_directory(folder);
        inputs.push_back(folder / fs::path(argument.first()).filename().replace_extension(".o"));
        instrumenter.compile_for_link(argument, inputs.back());
    }
    link(compiler, command, inputs, work);
    if (!command.profiling.empty()) {
        fmt::print(stderr, "confree-c++: note: {} is ignored; a search writes no profile\n",
                   fmt::join(command.profiling, " "));
    }
}

void build(const Compiler& compiler, const Words& words, WorkFolder& work) {
    const CommandLine command(words);
    const auto sources = command.of_kind(Argument::Kind::source);
    if (!command.builds || (!command.links && sources.empty())) return compiler.run(words);
    if (is_probe_of_build_system(command)) return build_probe(compiler, command);
    if (command.links) return build_program(compiler, command, work);
    if (command.output && sources.size() > 1 && !command.has("-fsyntax-only"))
        throw InputError("-o cannot name the outputs of several sources, unless they are linked");
    const Instrumenter instrumenter(compiler, command);
    for (const Argument& source : sources) instrumenter.compile(source);
}

int drive(Words words) {
    Words launched;
    if (words.size() > 1 && words.front() == "--launch") {  // As CMake calls it.
        launched = {words[1]};
        words.erase(words.begin(), words.begin() + 2);
    }
    if (words.empty() || words.front() == "--help") {
        std::fputs(usage, words.empty() ? stderr : stdout);
        return words.empty() ? 2 : 0;
    }
    // Ctrl-C ends the compiler. This program then goes on, to remove its temporary files.
    std::signal(SIGINT, [](int) {});
    WorkFolder work;
    const bool given = !launched.empty() && !is_this_program(launched.front());
    build(Compiler(given ? launched : compiler_from_environment(), work),
          with_response_files_read(words), work);
    return 0;
}

}  // namespace
}  // namespace confree::driver

int main(int argc, char** argv) try {
    return confree::driver::drive({argv + 1, argv + argc});
} catch (const confree::driver::Failed& failed) {
    return failed.status;
} catch (const std::exception& error) {
    fmt::print(stderr, "confree-c++: {}\n", error.what());
    return 2;
}
