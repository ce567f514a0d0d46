// Standard output and standard error, which are kept and not shown.
#include <fmt/format.h>
#include <unistd.h>

#include <cstdarg>
#include <cstdio>

#include "hooks.hpp"

namespace confree::check::detail {
namespace {

int descriptor_of(const FILE* stream) {
    return stream == stdout ? STDOUT_FILENO : stream == stderr ? STDERR_FILENO : -1;
}

/// The order of the output is a result, so the searches must know that it has one.
std::string& text_of(int descriptor) {
    constexpr std::size_t most = 16 << 20;
    ProcessState& run = world().process;
    if (run.output.size() + run.errors.size() > most)
        world().refuse(fmt::format("prints more than {} MiB in one run", most >> 20));
    if (descriptor == STDERR_FILENO) return run.errors;
    if (descriptor != STDOUT_FILENO)
        world().refuse("writes to a file other than standard output and standard error");
    world().steps.update(run.standard_output, modifying(nullptr, 0, Order::relaxed));
    world().steps.say([] { return std::string("prints"); });
    return run.output;
}

ssize_t write_bytes(int descriptor, const char* bytes, std::size_t size) {
    world().memory.touch(bytes, size, Use::read);
    text_of(descriptor).append(bytes, size);
    return static_cast<ssize_t>(size);
}

std::size_t write_items(const char* items, std::size_t size, std::size_t count, FILE* stream) {
    write_bytes(descriptor_of(stream), items, size * count);
    return count;
}

int put_text(const char* text, FILE* stream) {
    write_items(text, 1, std::strlen(text), stream);
    return 0;
}

int put_line(const char* text) {
    world().memory.touch(text, std::strlen(text), Use::read);
    text_of(STDOUT_FILENO).append(text).push_back('\n');
    return 0;
}

int put_character(int c, FILE* stream) {
    text_of(descriptor_of(stream)) += static_cast<char>(c);
    return static_cast<unsigned char>(c);
}

int put_to_output(int c) { return put_character(c, stdout); }

void put_error(const char* start) {
    world().process.errors +=
        fmt::format("{}: {}\n", start != nullptr ? start : "", std::strerror(errno));
}

int print_list(FILE* stream, const char* format, va_list arguments) {
    std::string& text = text_of(descriptor_of(stream));
    char* made = nullptr;
    const int size = vasprintf(&made, format, arguments);
    if (size < 0) return size;
    text.append(made, size);
    std::free(made);
    return size;
}

int print_list_to_output(const char* format, va_list arguments) {
    return print_list(stdout, format, arguments);
}

int print_to(FILE* stream, const char* format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int size = Entry<print_list, false>::call(stream, format, arguments);
    va_end(arguments);
    return size;
}

int print(const char* format, ...) {
    va_list arguments;
    va_start(arguments, format);
    const int size = Entry<print_list, false>::call(stdout, format, arguments);
    va_end(arguments);
    return size;
}

int succeed() { return 0; }

}  // namespace

void hook_output(Hooks& hooks) {
    hooks.plain<write_bytes>("write");
    hooks.plain<write_items>("fwrite");
    hooks.plain<put_text>("fputs");
    hooks.plain<put_line>("puts");
    hooks.plain<put_character>("fputc");
    hooks.plain<put_character>("putc");
    hooks.plain<put_to_output>("putchar");
    hooks.plain<put_error>("perror");
    hooks.plain<print_list>("vfprintf");
    hooks.plain<print_list_to_output>("vprintf");
    hooks.bare("fprintf", print_to);
    hooks.bare("printf", print);
    hooks.bare(
        "fileno",
        +[](FILE* stream) { return stream == stdin ? STDIN_FILENO : descriptor_of(stream); });
    for (const char* name : {"fflush", "setvbuf", "setbuf", "ferror", "isatty"})
        hooks.bare(name, succeed);
}

}  // namespace confree::check::detail
