// Reads a JSON object as an event. Its fields are translated to EDN, which is what the models read.
#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>

#include "structures.hpp"

#ifdef CONFREE_WITH_JSON
#include <nlohmann/json.hpp>

#include <algorithm>
#include <iterator>

namespace confree::check::detail {
namespace {

/// How far the parser has come.
struct Cursor {
    const char* at;
    std::size_t line;
    bool starts_line = false;
};

/// Gives the parser its bytes, with spaces for the `>` of quoted lines.
struct UnquotingIterator {
    using iterator_category = std::input_iterator_tag;
    using value_type = char;
    using difference_type = std::ptrdiff_t;
    using pointer = const char*;
    using reference = char;

    char operator*() const { return *cursor->at == '>' && cursor->starts_line ? ' ' : *cursor->at; }
    UnquotingIterator& operator++() {
        const char passed = **this;
        cursor->line += passed == '\n' ? 1 : 0;
        cursor->starts_line = passed == '\n' || (cursor->starts_line && passed == ' ');
        ++cursor->at;
        return *this;
    }
    bool operator==(const UnquotingIterator& other) const { return cursor->at == other.cursor->at; }

    Cursor* cursor;
};

std::string edn_string(std::string_view text) {
    std::string form = "\"";
    for (const char c : text) {
        if (c == '"' || c == '\\' || c == '\n') form += '\\';
        form += c == '\n' ? 'n' : c;
    }
    return form + '"';
}

std::string_view without_colon(std::string_view name) {
    return name.substr(name.starts_with(':') ? 1 : 0);
}

/// The SAX handler for nlohmann-json. It fills in an Event as the object is parsed.
class EventBuilder {
public:
    EventBuilder(const Cursor& cursor, FormStorage& storage)
        : event{cursor.line}, cursor_(cursor), storage_(storage) {}

    bool null() { return add("nil"); }
    bool boolean(bool value) { return add(value ? "true" : "false"); }
    bool number_integer(std::int64_t value) { return add(fmt::format_int(value).c_str()); }
    bool number_unsigned(std::uint64_t value) { return add(fmt::format_int(value).c_str()); }
    bool number_float(double /*rounded*/, const std::string& text) { return add(text); }
    static bool binary(const nlohmann::json::binary_t& /*bytes*/) { return false; }
    bool string(const std::string& text) {
        if (field_ == nullptr) return true;
        const bool is_name = depth_ == 1 && (field_ == &event.type || field_ == &event.function);
        if (is_name) return add(':' + std::string(without_colon(text)));
        return add(field_ == &event.process && text == ":nemesis" ? text : edn_string(text));
    }

    bool key(const std::string& name) {
        if (depth_ > 1) return string(name);
        field_ = event.field(without_colon(name));
        if (field_ == nullptr || field_->empty()) return true;
        throw InputError(fmt::format("\"{}\" is given twice", name), cursor_.line);
    }

    bool start_object(std::size_t /*size*/) { return open('{'); }
    bool start_array(std::size_t /*size*/) { return open('['); }
    bool end_object() { return close('}'); }
    bool end_array() { return close(']'); }

    bool parse_error(std::size_t /*position*/, const std::string& token,
                     const std::exception& error) {
        // Keep only the cause from the library's message. Its position counts from the start of the
        // object, not of the file, and the token that it quotes may be very long.
        std::string_view cause = error.what();
        if (const auto dash = cause.find(" - "); dash != cause.npos) cause.remove_prefix(dash + 3);
        if (cause.find("end of input;") != cause.npos) {
            throw InputError("this '{' is never closed; the file may be truncated", event.line);
        }
        cause = cause.substr(0, std::min(cause.find("; last read"), cause.find(" '" + token)));
        const bool passed_line_end = cursor_.at[-1] == '\n';
        throw InputError(fmt::format("bad JSON at {}: {}", excerpt(token), printable(cause)),
                         cursor_.line - (passed_line_end ? 1 : 0));
    }

    Event event;

private:
    bool open(char bracket) {
        if (depth_ > 0) require_room_to_nest(depth_ - 1, cursor_.line);
        ++depth_;
        return add({&bracket, 1});
    }

    bool close(char bracket) {
        --depth_;
        if (field_ != nullptr) form_ += bracket;
        return add("");
    }

    bool add(std::string_view piece) {
        if (field_ == nullptr) return true;
        if (!piece.empty() && !form_.empty() && form_.back() != '[' && form_.back() != '{')
            form_ += ' ';
        form_ += piece;
        if (depth_ > 1) return true;
        *std::exchange(field_, nullptr) = storage_.keep(form_);
        form_.clear();
        return true;
    }

    const Cursor& cursor_;
    FormStorage& storage_;
    std::size_t depth_ = 0;
    std::string_view* field_ = nullptr;  // The field being read, or null if it is ignored.
    std::string form_;
};

}  // namespace

Event read_json_object(EdnScanner& scanner, FormStorage& storage) {
    const auto text = scanner.rest();
    Cursor cursor{text.data(), scanner.line()};
    Cursor end{text.data() + text.size(), 0};
    EventBuilder builder(cursor, storage);
    constexpr bool must_end_there = false;
    nlohmann::json::sax_parse(UnquotingIterator{&cursor}, UnquotingIterator{&end}, &builder,
                              nlohmann::json::input_format_t::json, must_end_there);
    builder.event.source = text.substr(0, cursor.at - text.data());
    scanner.skip(builder.event.source.size());
    return builder.event;
}

}  // namespace confree::check::detail

#else

confree::check::detail::Event confree::check::detail::read_json_object(EdnScanner& scanner,
                                                                       FormStorage& /*storage*/) {
    throw InputError("this is JSON, and confree::check was built without nlohmann-json",
                     scanner.line());
}

#endif
