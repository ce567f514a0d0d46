#include "translation.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <confree/check/base/text_file.hpp>
#include <confree/check/histories/formats/edn.hpp>

#include <algorithm>

namespace confree::check::detail {
namespace {

std::string_view present(std::string_view form, std::string_view name, std::size_t line) {
    if (form.empty()) throw InputError(fmt::format("the event has no {}", name), line);
    return form;
}

// A scalar, or the scalars of a vector or list.
std::vector<std::string> scalars_of(std::string_view form, std::size_t line) {
    if (!form.starts_with('[') && !form.starts_with('(')) return {canonical_scalar(form, line)};
    std::vector<std::string> scalars{"["};
    EdnScanner scanner(form, line);
    for (const auto elements = scanner.open(); scanner.has_element(elements);) {
        scalars.push_back(canonical_scalar(scanner.form(), line));
    }
    return scalars;
}

}  // namespace

std::size_t function_of(const RecordedCall& call, std::initializer_list<std::string_view> names) {
    const auto* found = std::find(names.begin(), names.end(), call.function);
    if (found != names.end()) return found - names.begin();
    throw InputError(fmt::format("unknown operation {}; this model has {}", excerpt(call.function),
                                 fmt::join(names.begin(), names.end(), ", ")),
                     call.line);
}

std::string_view key_of(const RecordedCall& call) { return present(call.key, ":key", call.line); }

std::string_view argument_of(const RecordedCall& call) {
    return present(call.argument, ":value", call.line);
}

std::string_view result_of(const RecordedCall& call) {
    return present(call.result, ":value", call.end_line);
}

void require_echo(const RecordedCall& call) {
    if (call.end != EventType::ok || call.result.empty() || call.result == "nil" ||
        call.result == call.argument) {
        return;
    }
    const auto argument = call.argument.empty() ? "nil" : call.argument;
    if (scalars_of(call.result, call.end_line) == scalars_of(argument, call.line)) return;
    throw InputError(fmt::format("the return has :value {}, but its call on line {} has {}",
                                 excerpt(call.result), call.line, excerpt(argument)),
                     call.end_line);
}

void require_one_object(Calls calls) {
    const RecordedCall* first = nullptr;
    for (const auto& call : calls) {
        if (call.key.empty() || call.key == "nil") continue;
        if (first == nullptr) first = &call;
        if (call.key == first->key) continue;
        throw InputError(
            fmt::format("this model has no keys, but :key is {} here and {} on line {}",
                        excerpt(call.key), excerpt(first->key), first->line),
            call.line);
    }
}

}  // namespace confree::check::detail
