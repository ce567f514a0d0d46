#include "table.hpp"

#include <dlfcn.h>
#include <confree/check/base/text_file.hpp>

#include <algorithm>
#include <utility>
#include <vector>

#include "hooks.hpp"

namespace confree::check::detail {
namespace {

/// Adds the names that one word stands for. Braces do not nest.
void expand(const std::string& word, std::vector<std::string>& names) {
    const std::size_t open = word.find('{');
    if (open == std::string::npos) return names.push_back(word);
    const std::size_t close = word.find('}', open);
    for (std::size_t first = open + 1; first <= close;) {
        const std::size_t end = std::min(word.find(',', first), close);
        expand(word.substr(0, open) + word.substr(first, end - first) + word.substr(close + 1),
               names);
        first = end + 1;
    }
}

// A call does not say which function it is for. So each import that is refused, or whose accesses
// are noted, is bound to a stub of its own, which knows its number.

constexpr std::size_t most_refused = 512;
std::vector<std::string> refused_names;

[[gnu::noinline]] void refuse_call(std::size_t number) {
    world().refuse("calls " +
                   (number + 1 < most_refused ? refused_names[number] : "a library function") +
                   ", which the simulator does not control");
}

template <std::size_t... Number>
constexpr auto refusals(std::index_sequence<Number...> /*all*/) {
    return std::array<void (*)(), sizeof...(Number)>{[] { refuse_call(Number); }...};
}

void* refusal(std::string_view name) {
    static constexpr auto stubs = refusals(std::make_index_sequence<most_refused>());
    refused_names.emplace_back(name);
    return reinterpret_cast<void*>(stubs[std::min(refused_names.size(), most_refused) - 1]);
}

/// On x86-64 this comes back in the registers of both kinds of result, so it can stand for either.
struct EitherResult {
    std::uintptr_t word;
    double real;
};
using AnyWord = std::uintptr_t;
using AnyFunction = EitherResult(AnyWord, AnyWord, AnyWord, AnyWord, AnyWord, AnyWord, double,
                                 double);

constexpr std::size_t most_passed = 192;
std::vector<std::pair<void*, Hooks::Accesses>> passed_functions;

EitherResult pass_call(std::size_t number, const AnyWord* words, double x, double y) {
    const auto [real, accesses] = passed_functions[number];
    const auto [a, b, c, d, e, f] = *reinterpret_cast<const AnyWord(*)[6]>(words);
    const EitherResult result = reinterpret_cast<AnyFunction*>(real)(a, b, c, d, e, f, x, y);
    const int kept = errno;
    accesses({{a, b, c, d, e, f}, result.word});
    errno = kept;
    return result;
}

[[gnu::noinline]] EitherResult enter_passed(Caller caller, std::size_t number, const AnyWord* words,
                                            double x, double y) {
    return Entry<pass_call, false>::from(caller, number, words, x, y);
}

template <std::size_t Number>
EitherResult passing_stub(AnyWord a, AnyWord b, AnyWord c, AnyWord d, AnyWord e, AnyWord f,
                          double x, double y) {
    const AnyWord words[]{a, b, c, d, e, f};
    return enter_passed(CONFREE_CALLER(), Number, words, x, y);
}

template <std::size_t... Number>
constexpr auto passing_stubs(std::index_sequence<Number...> /*all*/) {
    return std::array<AnyFunction*, sizeof...(Number)>{passing_stub<Number>...};
}

void* passing(void* real, Hooks::Accesses accesses) {
    static constexpr auto stubs = passing_stubs(std::make_index_sequence<most_passed>());
    const std::pair function(real, accesses);
    const std::size_t number =
        std::ranges::find(passed_functions, function) - passed_functions.begin();
    if (number == most_passed)
        throw InputError("the program imports too many functions of the C library");
    if (number == passed_functions.size()) passed_functions.push_back(function);
    return reinterpret_cast<void*>(stubs[number]);
}

/// The file that holds that address, or an empty name.
std::string_view file_of(void* address) {
    Dl_info info{};
    return address != nullptr && dladdr(address, &info) != 0 ? info.dli_fname : "";
}

/// The unwinder, and the arithmetic that the processor lacks. Only compiled code calls those.
bool is_compiler_support(void* real) {
    return file_of(real).find("/libgcc_s.so") != std::string_view::npos;
}

bool is_of_engine(void* real) {
    return !file_of(real).empty() && file_of(real) == file_of(&refused_names);
}

}  // namespace

Hooks::Hooks() {
    for (const auto add_rows :
         {hook_accesses, hook_allocation, hook_atomics, hook_c_threads, hook_exits, hook_formats,
          hook_hidden_state, hook_machine, hook_mutexes, hook_once, hook_output, hook_semaphores,
          hook_shared_locks, hook_strings, hook_threads, hook_waits, pass_functions}) {
        add_rows(*this);
    }
}

void Hooks::add(std::string_view names, const Row& row) {
    std::vector<std::string> all;
    for (std::size_t first = 0; first < names.size();) {
        const std::size_t end = std::min(names.find(' ', first), names.size());
        expand(std::string(names.substr(first, end - first)), all);
        first = end + 1;
    }
    for (std::string& name : all) rows_.insert_or_assign(std::move(name), row);
}

Image::Binding Hooks::for_program(const Image::Import& import) const {
    const auto& [name, real, is_function] = import;
    const auto found = rows_.find(name);
    void* bound = real;
    if (found != rows_.end() && found->second.hook != nullptr) {
        bound = found->second.hook;
    } else if (found != rows_.end() && real != nullptr) {
        if (const Accesses accesses = found->second.accesses) bound = passing(real, accesses);
    } else if (is_function && !is_compiler_support(real)) {
        bound = refusal(name);
    }
    return {bound, bound};
}

Image::Binding Hooks::for_objects(const Image::Import& import) const {
    using Within = ForObjects::Within;
    const auto found = rows_.find(import.name);
    const ForObjects rule = found != rows_.end() ? found->second.objects : ForObjects();
    if (!import.is_function || rule.within == Within::real ||
        (found == rows_.end() && is_of_engine(import.real))) {
        return {import.real, import.real};
    }
    void* const on = rule.within == Within::refused ? refusal(import.name) : for_program(import).on;
    // A real ThreadSanitizer in the process would know nothing of this program.
    const bool has_real = import.real != nullptr && !import.name.starts_with("__tsan_");
    return {on, rule.outside != nullptr ? rule.outside : has_real ? import.real : on};
}

}  // namespace confree::check::detail
