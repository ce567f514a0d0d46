// The arguments of confree-c++, which are those of GCC and Clang.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace confree::driver {

using Words = std::vector<std::string>;

inline Words& operator+=(Words& words, const Words& more) {
    words.insert(words.end(), more.begin(), more.end());
    return words;
}

/// One option with its value, or one input file.
struct Argument {
    enum class Kind {
        option,             ///< For both the compiler and the linker.
        dependency_option,  ///< Such as -MMD.
        source,
        linker_input,  ///< An object, a library, or an option of the linker among them.
    };

    Kind kind;
    Words words;
    std::string language;  ///< Of a source, as -x names it. Empty if the compiler is to guess.

    [[nodiscard]] const std::string& first() const { return words.front(); }
    [[nodiscard]] bool is_c() const;
    [[nodiscard]] bool is_cpp() const;
};

struct CommandLine {
    /// Throws InputError for an option that cannot work with the simulator.
    explicit CommandLine(const Words& given);

    [[nodiscard]] std::vector<Argument> of_kind(Argument::Kind kind) const;
    /// Whether an option begins with that text.
    [[nodiscard]] bool has(const std::string& start) const;

    std::vector<Argument> arguments;  ///< Without those that the members below stand for.
    std::optional<std::string> output;
    bool links = true;
    bool makes_objects = true;  ///< It stops neither at preprocessing nor at assembly.
    bool builds = false;        ///< It has an input, and is not only a question such as --version.
    bool fuzzer = false;
    bool thread_sanitizer = false;
    Words profiling;  ///< Options such as --coverage, which are left out.
};

}  // namespace confree::driver
