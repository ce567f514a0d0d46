#include "command_line.hpp"

#include <confree/check/base/text_file.hpp>

#include <algorithm>
#include <filesystem>
#include <iterator>
#include <map>
#include <sstream>
#include <string_view>

namespace confree::driver {
namespace {

using check::InputError;
using Kind = Argument::Kind;

/// Whether the word is in a list that spaces separate. An entry that ends in `*` stands for every
/// word that begins with the rest.
bool among(std::string_view word, const std::string& list) {
    std::istringstream entries(list);
    for (std::string entry; entries >> entry;) {
        const bool open = entry.ends_with('*');
        if (open ? word.starts_with(entry.substr(0, entry.size() - 1)) : word == entry) return true;
    }
    return false;
}

bool takes_value(std::string_view option) {
    return among(option,
                 "-o -x -I -L -l -D -U -A -B -T -e -u -z -include -include-pch -imacros -isystem "
                 "-idirafter -iquote -iprefix -iwithprefix -iwithprefixbefore -isysroot -imultilib "
                 "-MF -MT -MQ -MJ -Xlinker -Xassembler -Xpreprocessor -Xclang -mllvm --param "
                 "-target --sysroot -specs -wrapper -aux-info -dumpbase -dumpbase-ext -dumpdir "
                 "--serialize-diagnostics --output --include -rpath -resource-dir");
}

std::string language_of(const std::string& file) {
    static const std::map<std::string, std::string> by_suffixes{
        {".c", "c"},
        {".i", "cpp-output"},
        {".cc .cp .cxx .cpp .CPP .c++ .C", "c++"},
        {".ii", "c++-cpp-output"},
        {".h .hh .H .hp .hxx .hpp .HPP .h++ .tcc", "c++-header"},
        {".s", "assembler"},
        {".S .sx", "assembler-with-cpp"}};
    const std::string suffix = std::filesystem::path(file).extension();
    for (const auto& [suffixes, language] : by_suffixes) {
        if (among(suffix, suffixes)) return language;
    }
    return "";
}

void refuse_if_unsupported(const std::string& option) {
    if (among(option, "-shared -static -static-pie -r -m32 -mx32")) {
        throw InputError(option +
                         " is not supported; link objects and static libraries into a program");
    }
    if (option == "-stdlib=libc++") throw InputError("libc++ is not supported; use libstdc++");
    if (option.starts_with("-fopenmp"))
        throw InputError("OpenMP's threads are beyond the simulator's control");
}

/// The link decides these for itself: it has its own copies of the libraries, and keeps its
/// symbols.
bool is_needless(const std::string& option) {
    const std::string file = std::filesystem::path(option).filename();
    return among(
               option,
               "-pie -no-pie -s -Wl,-s -Wl,-S -Wl,--strip-all -Wl,--strip-debug -gsplit-dwarf "
               "-lstdc++ -lsupc++ -static-libstdc++ -static-libgcc -ltsan -static-libtsan -lgcov "
               "-lconfree_check -lconfree_cli -Wl,--version-script* -Wl,--icf=* -Wl,--gdb-index") ||
           among(file, "libconfree_check.a libconfree_cli.a");
}

/// The counters of these would race, and be written to a file at the end of each run.
bool is_profiling(const std::string& option) {
    return among(option,
                 "--coverage -coverage -fprofile-arcs -ftest-coverage -fprofile-generate* "
                 "-fprofile-instr-generate* -fcoverage-mapping -fcoverage-mcdc "
                 "-fcondition-coverage -pg -p");
}

void read_sanitizers(const std::string& list, CommandLine& command) {
    std::istringstream names(list);
    for (std::string name; std::getline(names, name, ',');) {
        if (!among(name, "fuzzer fuzzer-no-link thread")) {
            throw InputError("-fsanitize=" + name +
                             " cannot be combined with the simulator's own hooks");
        }
        command.fuzzer = command.fuzzer || name == "fuzzer";
        command.thread_sanitizer = command.thread_sanitizer || name == "thread";
    }
}

Kind kind_of_option(const std::string& option) {
    if (among(option, "-MD -MMD -MP -MF* -MT* -MQ* -Wp,-MD,* -Wp,-MMD,*"))
        return Kind::dependency_option;
    return among(option, "-l* -Wl,* -Xlinker") ? Kind::linker_input : Kind::option;
}

}  // namespace

bool Argument::is_c() const { return among(language, "c c-header cpp-output"); }
bool Argument::is_cpp() const { return language.starts_with("c++"); }

CommandLine::CommandLine(const Words& given) {
    std::string forced_language;
    for (auto next = given.begin(); next != given.end();) {
        Words words{*next++};
        const std::string word = words.front();
        if (takes_value(word)) {
            if (next == given.end()) throw InputError(word + " needs a value");
            words.push_back(*next++);
        }
        const auto value = [&] { return words.size() > 1 ? words.back() : word.substr(2); };
        if (is_needless(word == "-l" ? word + value() : word)) continue;
        if (word == "-" || !word.starts_with('-')) {
            const auto language = forced_language.empty() ? language_of(word) : forced_language;
            const bool source = !language.empty() || word == "-";
            arguments.push_back({source ? Kind::source : Kind::linker_input, words, language});
            builds = true;
        } else if (word.starts_with("-o") || word == "--output") {
            output = value();
        } else if (word.starts_with("--output=")) {
            output = word.substr(word.find('=') + 1);
        } else if (word.starts_with("-x")) {
            forced_language = value() == "none" ? "" : value();
        } else if (word.starts_with("-fsanitize=")) {
            read_sanitizers(word.substr(word.find('=') + 1), *this);
        } else if (is_profiling(word)) {
            profiling.push_back(word);
        } else {
            refuse_if_unsupported(word);
            makes_objects = makes_objects && !among(word, "-S -E -M -MM -fsyntax-only");
            links = links && makes_objects && word != "-c";
            builds = builds || word.starts_with("-l");
            arguments.push_back({kind_of_option(word), words});
        }
    }
    const auto asks = [](const Argument& argument) {
        return among(argument.first(), "--version -Wl,--version -### -print-* --print-* --help*");
    };
    const auto header = [](const Argument& source) { return source.language.ends_with("-header"); };
    const auto sources = of_kind(Kind::source);
    builds = builds && std::ranges::none_of(arguments, asks);
    links = links && (sources.empty() || !std::ranges::all_of(sources, header));
}

std::vector<Argument> CommandLine::of_kind(Kind kind) const {
    std::vector<Argument> found;
    std::ranges::copy_if(arguments, std::back_inserter(found),
                         [&](const Argument& argument) { return argument.kind == kind; });
    return found;
}

bool CommandLine::has(const std::string& start) const {
    return std::ranges::any_of(
        arguments, [&](const Argument& argument) { return argument.first().starts_with(start); });
}

}  // namespace confree::driver
