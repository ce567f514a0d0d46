#include "compile.hpp"

#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>

#include <cstdlib>
#include <filesystem>

#include "installation.hpp"
#include "tail_padding.hpp"

namespace confree::driver {
namespace {

/// One command may have sources in both languages, and each takes only its own standard.
bool is_for_other_language(const Argument& option, const Argument& source) {
    if (!option.first().starts_with("-std=") && !option.first().starts_with("--std=")) return false;
    return option.first().find("++") != std::string::npos ? source.is_c() : source.is_cpp();
}

std::string default_object(const Argument& source) {
    return std::filesystem::path(source.first()).filename().replace_extension(".o");
}

}  // namespace

Instrumenter::Instrumenter(const Compiler& compiler, const CommandLine& command)
    : compiler_(compiler), command_(command), version_(compiler.version()) {
    if (command.fuzzer && !version_.clang)
        throw check::InputError("-fsanitize=fuzzer needs Clang; set CXX=clang++");
    if (version_.clang && !command.of_kind(Argument::Kind::source).empty()) pass_ = usable_pass();
}

// A Clang of the same release from another source may still be unable to load the pass.
std::string Instrumenter::usable_pass() const {
    const char* wanted = std::getenv("CONFREE_PASS");
    std::string file = fmt::format("{}/clang-{}.so", installation().passes, version_.major);
    if ((wanted != nullptr && std::string_view(wanted) == "0") || !std::filesystem::exists(file))
        return "";
    try {
        static_cast<void>(compiler_.output_of(
            {"-fpass-plugin=" + file, "-S", "-x", "c", "/dev/null", "-o", "-"}, true));
    } catch (const Failed&) {
        return "";
    }
    return file;
}

Words Instrumenter::hook_options(const Argument& source) const {
    // Reports need every frame and line. The image needs calls and thread-locals that it can
    // rebind. The prelude turns some instructions into calls, which would overwrite the red zone.
    Words options{"-g",       "-fno-optimize-sibling-calls", "-fPIC",        "-fplt",
                  "-fno-lto", "-ftls-model=global-dynamic",  "-fno-builtin", "-mno-red-zone"};
    // What an earlier run has left on the stack must not show in a local without a value.
    if (version_.clang || version_.major >= 12) options += {"-ftrivial-auto-var-init=pattern"};
    if (version_.clang) options += {"-fstandalone-debug", "-Qunused-arguments"};
    // With this, `pthread_cleanup_push` needs only the unwinder, as in C++.
    if (source.is_c()) options += {"-fexceptions"};
    if (command_.thread_sanitizer) options += {"-D__CONFREE_SHOW_SANITIZER"};

    if (!pass_.empty()) {
        options += {"-fpass-plugin=" + pass_, "-D__CONFREE_PASS"};
        // These give the pass the scopes of locals, even without optimisation, and their names.
        options += {"-Xclang", "-fsanitize-address-use-after-scope", "-fno-discard-value-names"};
        if (command_.thread_sanitizer) options += {"-fsanitize=thread"};
        return options;
    }
    options += {"-fsanitize=thread", "-O0"};
    // No hook sees a call write its result. With this, that goes to a temporary, which is copied.
    if (source.is_cpp()) options += {"-fno-elide-constructors"};
    if (version_.clang) {
        return options += {"-mllvm", "-tsan-instrument-read-before-write", "-mllvm",
                           "-tsan-instrument-func-entry-exit=0"};
    }
    // A pragma or an attribute can still optimise a function, but then it moves no load.
    options +=
        {"-fno-tree-loop-im", "-fno-tree-pre", "-fno-code-hoisting", "-fno-hoist-adjacent-loads"};
    return options += {"--param=tsan-instrument-func-entry-exit=0", "-mstringop-strategy=libcall",
                       "-mtls-dialect=gnu", "-Wno-tsan"};
}

Words Instrumenter::command_for(const Argument& source, const Words& tail) const {
    const Installation& parts = installation();
    const bool instrumented = source.is_c() || source.is_cpp();
    Words words;
    // These come first, so that they also act on the user's own -include and -isystem.
    if (instrumented)
        words = {"-isystem", parts.wrappers, "-include",
                 parts.wrappers + "/bits/confree_prelude.h"};
    for (const Argument& argument : command_.arguments) {
        if (argument.kind == Argument::Kind::dependency_option ||
            (argument.kind == Argument::Kind::option && !is_for_other_language(argument, source))) {
            words += argument.words;
        }
    }
    for (const std::string& folder : parts.includes) words += {"-idirafter", located(folder)};
    if (instrumented) words += hook_options(source);
    if (!instrumented && version_.clang) words += {"-Qunused-arguments"};
    if (!source.language.empty()) words += {"-x", source.language};
    words += source.words;
    return words += tail;
}

void Instrumenter::run(const Argument& source, const Words& tail) const {
    compiler_.run(command_for(source, tail));
}

// Some assembly needs an operand to be folded into a constant. Such a source is valid, and yet has
// no code without optimisation.
bool Instrumenter::needs_optimiser(const Argument& source) const {
    if (!pass_.empty() || !command_.has("-O") || command_.has("-O0") || source.first() == "-")
        return false;
    try {
        static_cast<void>(compiler_.output_of(command_for(source, {"-fsyntax-only"}), true));
        return true;
    } catch (const Failed&) {
        return false;
    }
}

// Where GCC must elide copies after all, its check of alignment makes it put most results of calls
// into temporaries too.
void Instrumenter::make_object(const Argument& source, Words tail,
                               const std::string& object) const {
    try {
        run(source, tail);
    } catch (const Failed&) {
        if (!needs_optimiser(source)) throw;
        fmt::print(stderr, "confree-c++: note: that was without optimisation; trying with -O1\n");
        run(source, tail += {"-O1", "-D__CONFREE_OPTIMISED"});
    }
    if (version_.clang || !source.is_cpp() || !may_overwrite_tail_padding(object)) return;
    run(source,
        tail += {"-felide-constructors", "-fsanitize=alignment", "-D__CONFREE_ELIDED", "-w"});
}

void Instrumenter::compile(const Argument& source) const {
    const Words tail = command_.output ? Words{"-o", *command_.output} : Words();
    if (!command_.makes_objects || source.language.ends_with("-header")) return run(source, tail);
    make_object(source, tail, command_.output.value_or(default_object(source)));
}

// The compiler would name the file of dependencies, and their target, after the temporary object.
void Instrumenter::compile_for_link(const Argument& source, const std::string& object) const {
    Words tail{"-c", "-o", object};
    if (command_.has("-MD") || command_.has("-MMD")) {
        std::filesystem::path target = command_.output.value_or(default_object(source));
        if (!command_.has("-MT") && !command_.has("-MQ")) tail += {"-MQ", target};
        if (!command_.has("-MF")) tail += {"-MF", target.replace_extension(".d")};
    }
    make_object(source, tail, object);
}

}  // namespace confree::driver
