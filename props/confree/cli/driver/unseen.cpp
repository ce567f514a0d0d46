#include "unseen.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <confree/check/base/text_file.hpp>

#include <algorithm>
#include <filesystem>
#include <set>

namespace confree::driver {
namespace {

struct Gap {
    std::set<std::string> instrumentation;
    const char* phrase;
};

/// What each kind of instrumentation leaves out.
const std::vector<Gap>& gaps_of_hooks() {
    static const std::vector<Gap> gaps{
        {{"gcc", "gcc-c", "clang"}, "the accesses of inline assembly and of vector intrinsics"},
        {{"gcc", "gcc-c", "clang"}, "most uses of a local after its life has ended"},
        {{"gcc", "gcc-c", "clang"},
         "the write that gives a parameter its value, or constructs a result in place"},
        {{"assembly"}, "the accesses of functions that are written in assembly"},
        {{"optimised"}, "accesses that the optimiser has merged or removed"},
        {{"gcc-c"}, "structs that C functions take or return by value"},
        {{"gcc-elided"}, "some structs that functions take or return by value"},
        {{"clang"},
         "accesses of odd sizes, to arguments, and to members of a function's own locals"},
        {{"clang"}, "atomic minima, maxima and floating-point sums"}};
    return gaps;
}

struct CompiledPart {
    std::vector<const char*> symbols;  ///< How the mangled names of its functions begin.
    const char* phrase;
};

/// The parts of libstdc++ that come compiled, and change objects that threads may share.
const std::vector<CompiledPart>& compiled_parts() {
    static const std::vector<CompiledPart> parts{
        {{"_ZNSo", "_ZNSi", "_ZSt16__ostream_insert", "_ZNSt9basic_ios", "_ZSt7getline",
          "_ZNSt8ios_baseC"},
         "the flags of a stream, and the numbers that it parses"},
        {{"_ZNSt6localeaS", "_ZSt9use_facet", "_ZNSt6locale6global"},
         "what libstdc++'s compiled code does in a locale and its facets"},
        {{"_ZNSt3pmr28unsynchronized_pool", "_ZNSt3pmr25monotonic_buffer_resource13_M_new"},
         "what libstdc++'s compiled code does within a memory resource"},
        {{"_ZNSt13runtime_erroraS", "_ZNSt11logic_erroraS"},
         "a virtual call of what() on an exception that is assigned"},
        {{"_ZNSt10filesystem"}, "what libstdc++'s compiled code does within a path"},
        {{"_ZSt8to_chars", "_ZSt10from_chars"}, "the text that <charconv> has for floating point"}};
    return parts;
}

bool calls(const ObjectFile& object, const CompiledPart& part) {
    return std::ranges::any_of(object.undefined, [&](const std::string& symbol) {
        return std::ranges::any_of(part.symbols,
                                   [&](const char* start) { return symbol.starts_with(start); });
    });
}

}  // namespace

Words unseen_in(const std::vector<ObjectFile>& objects) {
    std::set<std::string> used;
    std::set<std::string> plain;
    for (const ObjectFile& object : objects) {
        used.insert(object.instrumentation.begin(), object.instrumentation.end());
        if (object.instrumentation.empty())
            plain.insert(check::printable(std::filesystem::path(object.path).filename().string()));
    }
    Words phrases;
    if (!plain.empty()) {
        phrases.push_back(fmt::format("the accesses of {}, which confree-c++ has not instrumented",
                                      fmt::join(plain, ", ")));
    }
    for (const Gap& gap : gaps_of_hooks()) {
        if (std::ranges::find_first_of(used, gap.instrumentation) != used.end())
            phrases.emplace_back(gap.phrase);
    }
    for (const CompiledPart& part : compiled_parts()) {
        if (std::ranges::any_of(objects, [&](const auto& object) { return calls(object, part); }))
            phrases.emplace_back(part.phrase);
    }
    return phrases;
}

}  // namespace confree::driver
