#include "structures.hpp"

#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>

namespace confree::check::detail {

bool is_json_object(std::string_view text) {
    constexpr std::string_view spaces = " \t\r\n>";
    auto at = text.find_first_not_of(spaces, 1);
    if (at == text.npos || text[at] != '"') return false;
    at = text.find('"', at + 1);
    if (at == text.npos) return true;
    // In EDN a string key could be followed by a keyword.
    const auto colon = text.find_first_not_of(spaces, at + 1);
    if (colon == text.npos || text[colon] != ':') return colon == text.npos;
    return colon == at + 1 || text.find_first_of(" \"-0123456789[{", colon) == colon + 1;
}

Event read_structure(EdnScanner& scanner, FormStorage& storage) {
    const auto start = scanner;
    scanner.skip_tags();
    if (!scanner.more())
        throw InputError("the text ends where an event should follow", start.line());
    if (scanner.peek() != '{') {
        const auto line = scanner.line();
        throw InputError("expected an event such as {:process 0, :type :invoke, :f :read}, found " +
                             excerpt(scanner.rest_of_line()),
                         line);
    }
    if (is_json_object(scanner.rest())) return read_json_object(scanner, storage);
    Event event{scanner.line()};
    const auto text = scanner.rest();
    for (const auto map = scanner.open(); scanner.has_element(map);) {
        const auto name = scanner.form();
        if (!scanner.has_element(map)) {
            throw InputError(fmt::format("the key {} has no value", excerpt(name)), scanner.line());
        }
        const auto value = scanner.form();
        auto* field = name.starts_with(':') ? event.field(name.substr(1)) : nullptr;
        if (field == nullptr) continue;
        if (!field->empty() && field != &event.cause)
            throw InputError(fmt::format("{} is given twice", name), scanner.line());
        *field = value;
    }
    event.source = text.substr(0, text.size() - scanner.rest().size());
    return event;
}

}  // namespace confree::check::detail
