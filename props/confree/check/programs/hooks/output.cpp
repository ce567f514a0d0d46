// Standard output and standard error.
#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>

#include "hooks.hpp"

namespace confree::check::detail {
namespace {

int descriptor_of(const FILE* stream) {
    return stream == stdout ? STDOUT_FILENO : stream == stderr ? STDERR_FILENO : -1;
}

/// The text is a copy, since other threads may run before it is printed.
int emit(int descriptor, const std::string& text) {
    if (descriptor != STDOUT_FILENO && descriptor != STDERR_FILENO)
        world().refuse("writes to a file other than standard output and standard error");
    world().print(descriptor, text);
    return static_cast<int>(text.size());
}

ssize_t write_bytes(int descriptor, const char* bytes, std::size_t size) {
    note_read(bytes, size);
    return emit(descriptor, {bytes, size});
}

std::size_t write_items(const char* items, std::size_t size, std::size_t count, FILE* stream) {
    write_bytes(descriptor_of(stream), items, size * count);
    return count;
}

int put_text(const char* text, FILE* stream) {
    return emit(descriptor_of(stream), {text, note_read_text(text)});
}

int put_line(const char* text) {
    return emit(STDOUT_FILENO, std::string(text, note_read_text(text)) + '\n');
}

int put_character(int c, FILE* stream) {
    emit(descriptor_of(stream), std::string(1, static_cast<char>(c)));
    return static_cast<unsigned char>(c);
}

int put_to_output(int c) { return put_character(c, stdout); }

void put_error(const char* start) {
    const std::string_view text(start, note_read_text(start));
    emit(STDERR_FILENO, fmt::format("{}: {}\n", text, std::strerror(errno)));
}

int print_to_descriptor(int descriptor, const char* format, va_list arguments) {
    const auto text = formatted(format, arguments);
    return text ? emit(descriptor, *text) : -1;
}

int print_to(FILE* stream, const char* format, va_list arguments) {
    return print_to_descriptor(descriptor_of(stream), format, arguments);
}

int print_to_output(const char* format, va_list arguments) {
    return print_to(stdout, format, arguments);
}

int print_checked_to(FILE* stream, int /*flag*/, const char* format, va_list arguments) {
    return print_to(stream, format, arguments);
}

int print_checked_to_output(int /*flag*/, const char* format, va_list arguments) {
    return print_to(stdout, format, arguments);
}

int number_of_stream(FILE* stream) {
    return stream == stdin ? STDIN_FILENO : descriptor_of(stream);
}

int succeed() { return 0; }

}  // namespace

void hook_output(Hooks& hooks) {
    hooks.plain<write_bytes>("write");
    hooks.plain<write_items>("fwrite");
    hooks.plain<put_text>("fputs");
    hooks.plain<put_line>("puts");
    hooks.plain<put_character>("fputc putc");
    hooks.plain<put_to_output>("putchar");
    hooks.plain<put_error>("perror");
    hooks.plain<print_to_descriptor>("vdprintf");
    hooks.plain<print_to>("vfprintf");
    hooks.plain<print_to_output>("vprintf");
    hooks.plain<print_checked_to>("__vfprintf_chk");
    hooks.plain<print_checked_to_output>("__vprintf_chk");
    hooks.bare("dprintf", Variadic<print_to_descriptor, char, int>::call);
    hooks.bare("fprintf", Variadic<print_to, char, FILE*>::call);
    hooks.bare("printf", Variadic<print_to_output, char>::call);
    hooks.bare("__fprintf_chk", Variadic<print_checked_to, char, FILE*, int>::call);
    hooks.bare("__printf_chk", Variadic<print_checked_to_output, char, int>::call);
    hooks.bare("fileno", number_of_stream, really_runs);
    hooks.bare("fflush setvbuf setbuf setlinebuf ferror isatty", succeed, really_runs);
}

}  // namespace confree::check::detail
