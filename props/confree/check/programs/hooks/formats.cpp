// `sprintf`, `sscanf` and their kin, whose formats say which memory they touch.
#include <printf.h>

#include <cstdio>
#include <cstdlib>
#include <vector>

#include "hooks.hpp"

namespace confree::check::detail {
namespace {

/// One conversion of a format, such as `%2$-8.*ls`. The numbers of arguments begin at 0.
struct Conversion {
    char letter = 0;
    std::string modifier;  ///< Such as `hh`.
    std::size_t argument = 0;
    bool assigns = true;  ///< It is no `%*d` of `sscanf`.
    std::size_t width = 0;
    std::size_t precision = any_length;
    std::optional<std::size_t> precision_argument;

    [[nodiscard]] bool is_wide() const { return modifier == "l" || letter == 'S' || letter == 'C'; }
    [[nodiscard]] std::size_t integer_size() const {
        return modifier.empty() ? sizeof(int) : modifier == "hh" ? 1 : modifier == "h" ? 2 : 8;
    }
};

/// Reads a format that the C library has accepted.
class FormatReader {
public:
    FormatReader(std::string_view format, bool scans) : rest_(format), scans_(scans) {}

    /// Empty at the end. It skips the conversions that take no argument.
    std::optional<Conversion> next() {
        for (std::size_t at = 0; (at = rest_.find('%')) != std::string_view::npos;) {
            rest_.remove_prefix(at + 1);
            Conversion found;
            const auto position = numbered_argument();
            scans_ ? read_scan_options(found) : read_print_options(found);
            found.modifier = take_all(scans_ ? "hlLqjztm" : "hlLqjzZt");
            if (rest_.empty()) break;
            found.letter = rest_.front();
            rest_.remove_prefix(found.letter == '[' ? length_of_set() : 1);
            if (found.letter == '%' || found.letter == 'm' || !found.assigns) continue;
            found.argument = position ? *position : next_argument_++;
            return found;
        }
        return std::nullopt;
    }

private:
    bool take(char c) {
        const bool found = rest_.starts_with(c);
        if (found) rest_.remove_prefix(1);
        return found;
    }
    std::string take_all(std::string_view characters) {
        std::string taken(rest_.substr(0, rest_.find_first_not_of(characters)));
        rest_.remove_prefix(taken.size());
        return taken;
    }
    std::size_t number() { return std::strtoul(take_all("0123456789").c_str(), nullptr, 10); }

    std::optional<std::size_t> numbered_argument() {
        const std::string_view before = rest_;
        if (const std::size_t position = number(); take('$')) return position - 1;
        rest_ = before;
        return std::nullopt;
    }
    std::size_t star_argument() {
        const auto position = numbered_argument();
        return position ? *position : next_argument_++;
    }
    void read_print_options(Conversion& found) {
        take_all("-+ #0'I");
        take('*') ? star_argument() : number();
        if (!take('.')) return;
        if (take('*')) {
            found.precision_argument = star_argument();
        } else {
            found.precision = number();
        }
    }
    void read_scan_options(Conversion& found) {
        found.assigns = take_all("*'I").find('*') == std::string::npos;
        found.width = number();
    }
    /// A `]` that comes first is a member.
    [[nodiscard]] std::size_t length_of_set() const {
        return std::min(rest_.find(']', rest_.starts_with("[^") ? 3 : 2), rest_.size() - 1) + 1;
    }

    std::string_view rest_;
    bool scans_;
    std::size_t next_argument_ = 0;
};

/// The integers and pointers among the arguments, and 0 for each other one.
std::vector<std::uintptr_t> printed_words(const char* format, va_list given) {
    std::vector<int> types(parse_printf_format(format, 0, nullptr));
    parse_printf_format(format, types.size(), types.data());
    std::vector<std::uintptr_t> words(types.size());
    va_list arguments;
    va_copy(arguments, given);
    for (std::size_t at = 0; at < types.size(); ++at) {
        if (types[at] == (PA_DOUBLE | PA_FLAG_LONG_DOUBLE)) {  // NOLINT(bugprone-branch-clone)
            va_arg(arguments, long double);
        } else if (types[at] == PA_DOUBLE) {
            va_arg(arguments, double);
        } else {
            words[at] = va_arg(arguments, std::uintptr_t);
        }
    }
    va_end(arguments);
    return words;
}

void note_printed_arguments(const char* format, va_list arguments) {
    if (std::strpbrk(format, "sSn") == nullptr) return;
    const auto words = printed_words(format, arguments);
    FormatReader reader(format, false);
    while (const auto found = reader.next()) {
        if (std::max(found->argument, found->precision_argument.value_or(0)) >= words.size())
            return;
        const auto* const address = reinterpret_cast<const char*>(words[found->argument]);
        if (found->letter == 'n') note_write(address, found->integer_size());
        if (found->letter != 's' && found->letter != 'S') continue;
        const int given =
            found->precision_argument ? static_cast<int>(words[*found->precision_argument]) : -1;
        const std::size_t most = given >= 0 ? given : found->precision;
        found->is_wide() ? note_read_text(reinterpret_cast<const wchar_t*>(address), most)
                         : note_read_text(address, most);
    }
}

int print_into(char* to, std::size_t room, const char* format, va_list arguments) {
    const auto text = formatted(format, arguments);
    if (!text) return -1;
    if (room != 0) {
        const std::size_t length = std::min(text->size(), room - 1);
        note_write(to, length + 1);
        to[text->copy(to, length)] = '\0';
    }
    return static_cast<int>(text->size());
}

int print_unbounded(char* to, const char* format, va_list arguments) {
    return print_into(to, SIZE_MAX, format, arguments);
}

int print_into_new(char** to, const char* format, va_list arguments) {
    const auto text = formatted(format, arguments);
    if (!text) return -1;
    auto* const block = static_cast<char*>(world().allocate(text->size() + 1, 1));
    if (block == nullptr) return -1;
    note_write(to);
    *to = block;
    block[text->copy(block, text->size())] = '\0';
    return static_cast<int>(text->size());
}

int print_wide(wchar_t* to, std::size_t room, const wchar_t* format, va_list arguments) {
    // The conversions are in ASCII, and mean what they do in a narrow format.
    std::string narrow(note_read_text(format), ' ');
    std::transform(format, format + narrow.size(), narrow.begin(),
                   [](wchar_t c) { return c < 128 ? static_cast<char>(c) : ' '; });
    note_printed_arguments(narrow.c_str(), arguments);
    const int length = std::vswprintf(to, room, format, arguments);
    note_write(to, length >= 0 ? length + 1 : room);
    return length;
}

// A fortified variant has a flag and the size of its target before the format.

int print_checked(char* to, std::size_t room, int /*flag*/, std::size_t /*size*/,
                  const char* format, va_list arguments) {
    return print_into(to, room, format, arguments);
}

int print_unbounded_checked(char* to, int /*flag*/, std::size_t /*size*/, const char* format,
                            va_list arguments) {
    return print_unbounded(to, format, arguments);
}

int print_new_checked(char** to, int /*flag*/, const char* format, va_list arguments) {
    return print_into_new(to, format, arguments);
}

int print_wide_checked(wchar_t* to, std::size_t room, int /*flag*/, std::size_t /*size*/,
                       const wchar_t* format, va_list arguments) {
    return print_wide(to, room, format, arguments);
}

void note_scanned(const Conversion& done, const char* address) {
    const auto* const wide = reinterpret_cast<const wchar_t*>(address);
    const std::size_t characters = std::max<std::size_t>(done.width, 1);
    if (std::strchr("sS[", done.letter) != nullptr)
        return done.is_wide() ? note_written_text(wide) : note_written_text(address);
    if (std::strchr("cC", done.letter) != nullptr)
        return done.is_wide() ? note_write(wide, characters) : note_write(address, characters);
    constexpr std::size_t extended = 10;  // The bytes of a long double that hold its value.
    const std::size_t real = done.modifier.empty() ? 4 : done.modifier == "l" ? 8 : extended;
    const bool is_real = std::strchr("aAeEfFgG", done.letter) != nullptr;
    note_write(address, is_real ? real : done.letter == 'p' ? sizeof(void*) : done.integer_size());
}

int scan_text(const char* text, const char* format, va_list given) {
    note_read_text(text);
    FormatReader reader({format, note_read_text(format)}, true);
    std::vector<Conversion> conversions;
    std::vector<const char*> addresses;
    va_list arguments;
    va_copy(arguments, given);
    while (auto found = reader.next()) {
        if (found->modifier.find('m') != std::string::npos)
            world().refuse("lets sscanf allocate, with %m");
        while (addresses.size() <= found->argument) addresses.push_back(va_arg(arguments, char*));
        conversions.push_back(std::move(*found));
    }
    va_end(arguments);
    const int assigned = std::vsscanf(text, format, given);
    int left = assigned;
    for (const Conversion& done : conversions) {
        if (left < 0 || (done.letter != 'n' && --left < 0)) break;
        note_scanned(done, addresses[done.argument]);
    }
    return assigned;
}

}  // namespace

std::optional<std::string> formatted(const char* format, va_list arguments) {
    note_read_text(format);
    note_printed_arguments(format, arguments);
    char* made = nullptr;
    const int size = vasprintf(&made, format, arguments);
    if (size < 0) return std::nullopt;
    std::string text(made, size);
    std::free(made);
    return text;
}

void hook_formats(Hooks& hooks) {
    hooks.plain<print_into>("vsnprintf");
    hooks.plain<print_unbounded>("vsprintf");
    hooks.plain<print_into_new>("vasprintf");
    hooks.plain<print_wide>("vswprintf");
    hooks.plain<print_checked>("__vsnprintf_chk");
    hooks.plain<print_unbounded_checked>("__vsprintf_chk");
    hooks.plain<print_new_checked>("__vasprintf_chk");
    hooks.plain<print_wide_checked>("__vswprintf_chk");
    hooks.plain<scan_text>("{,__isoc99_,__isoc23_}vsscanf");

    using Size = std::size_t;
    hooks.bare("snprintf", Variadic<print_into, char, char*, Size>::call);
    hooks.bare("sprintf", Variadic<print_unbounded, char, char*>::call);
    hooks.bare("asprintf", Variadic<print_into_new, char, char**>::call);
    hooks.bare("swprintf", Variadic<print_wide, wchar_t, wchar_t*, Size>::call);
    hooks.bare("__snprintf_chk", Variadic<print_checked, char, char*, Size, int, Size>::call);
    hooks.bare("__sprintf_chk", Variadic<print_unbounded_checked, char, char*, int, Size>::call);
    hooks.bare("__asprintf_chk", Variadic<print_new_checked, char, char**, int>::call);
    hooks.bare("__swprintf_chk",
               Variadic<print_wide_checked, wchar_t, wchar_t*, Size, int, Size>::call);
    hooks.bare("{,__isoc99_,__isoc23_}sscanf", Variadic<scan_text, char, const char*>::call);
}

}  // namespace confree::check::detail
