#include "translation.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <confree/check/base/text_file.hpp>
#include <confree/check/histories/formats/edn.hpp>

#include <algorithm>

namespace confree::check::detail {
namespace {

std::string_view present(std::string_view form, std::string_view name, std::size_t line) {
    if (!form.empty()) return form;
    throw InputError(fmt::format("the event has no {}; its line may be truncated", name), line);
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

long integer_in(std::string_view form, std::size_t line) {
    if (const auto value = integer_of(form)) return *value;
    throw InputError("expected a 64-bit decimal or hexadecimal integer, found " + excerpt(form),
                     line);
}

std::optional<long> integer_result_of(const RecordedCall& call, bool has_result) {
    if (!has_result && !call.stray) {
        require_matching_value(call);
        return std::nullopt;
    }
    if (result_of(call) == "nil") return std::nullopt;
    return integer_in(call.result, call.end_line);
}

std::uint32_t ValueNumbers::number(std::string_view form, std::size_t line) {
    if (const auto integer = integer_of(form))
        return integers_.try_emplace(*integer, count()).first->second;
    return others_.try_emplace(canonical_scalar(form, line), count()).first->second;
}

void require_matching_value(const RecordedCall& call) {
    if (call.end != EventType::ok || call.result.empty() || call.result == "nil" ||
        call.result == call.argument) {
        return;
    }
    const auto argument = call.argument.empty() ? "nil" : call.argument;
    if (canonical_form(call.result, call.end_line) == canonical_form(argument, call.line)) return;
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
        if (const auto number = canonical_integer(call.key);
            number && number == canonical_integer(first->key))
            continue;
        throw InputError(
            fmt::format("this model has no keys, but :key is {} here and {} on line {}",
                        excerpt(call.key), excerpt(first->key), first->line),
            call.line);
    }
}

}  // namespace confree::check::detail
