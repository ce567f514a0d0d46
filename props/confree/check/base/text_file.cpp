#include "text_file.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <memory>

namespace confree::check {
namespace {

void append_utf8(std::string& out, char32_t code) {
    if (code < 0x80) {
        out += static_cast<char>(code);
        return;
    }
    const int trailing = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    out += static_cast<char>((0xFF80U >> trailing) | (code >> (6 * trailing)));
    for (int i = trailing - 1; i >= 0; --i) out += static_cast<char>(0x80 | (code >> 6 * i & 0x3F));
}

std::string from_utf16(std::string_view bytes, bool big_endian) {
    const auto unit = [&](std::size_t at) -> char32_t {
        const auto high = static_cast<unsigned char>(bytes[big_endian ? at : at + 1]);
        return high * 256U + static_cast<unsigned char>(bytes[big_endian ? at + 1 : at]);
    };
    std::string text;
    for (std::size_t at = 0; at + 1 < bytes.size(); at += 2) {
        char32_t code = unit(at);
        if ((code & 0xFC00) == 0xD800 && at + 3 < bytes.size() &&
            (unit(at + 2) & 0xFC00) == 0xDC00) {
            at += 2;
            code = 0x10000 + ((code & 0x3FF) << 10) + (unit(at) & 0x3FF);
        }
        append_utf8(text, code);
    }
    if (bytes.size() % 2 != 0) {
        throw InputError("the file ends in the middle of a UTF-16 character",
                         1 + std::count(text.begin(), text.end(), '\n'));
    }
    return text;
}

// UTF-16 without a byte-order mark looks like ASCII in which every other byte is zero.
bool zeros_at(std::string_view bytes, std::size_t parity) {
    if (bytes.size() < 4) return false;
    return bytes[parity] == 0 && bytes[parity + 2] == 0 && bytes[1 - parity] != 0 &&
           bytes[3 - parity] != 0;
}

// A lone CR ends a line only in a file without LF; elsewhere it may be a byte of a comment.
void unify_line_ends(std::string& text) {
    if (text.find('\r') == std::string::npos) return;
    if (text.find('\n') == std::string::npos) {
        std::replace(text.begin(), text.end(), '\r', '\n');
        return;
    }
    std::size_t kept = 0;
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (text[at] != '\r' || text[at + 1] != '\n') text[kept++] = text[at];
    }
    text.resize(kept);
}

// The length of the printable UTF-8 character at the front, or 0.
std::size_t printable_length(std::string_view text) {
    const auto byte = [&](std::size_t at) -> unsigned {
        return at < text.size() ? static_cast<unsigned char>(text[at]) : 0;
    };
    const unsigned lead = byte(0);
    if (lead < 0x80) return lead >= 0x20 && lead != 0x7F ? 1 : 0;
    if (lead < 0xC2 || lead > 0xF4) return 0;
    const unsigned low = lead == 0xC2 || lead == 0xE0 ? 0xA0 : lead == 0xF0 ? 0x90 : 0x80;
    const unsigned high = lead == 0xED ? 0x9F : lead == 0xF4 ? 0x8F : 0xBF;
    if (byte(1) < low || byte(1) > high) return 0;
    const std::size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
    for (std::size_t at = 2; at < length; ++at) {
        if ((byte(at) & 0xC0) != 0x80) return 0;
    }
    return length;
}

std::string read_all(std::FILE* in, std::uintmax_t expected, std::size_t max_bytes) {
    const auto refuse_above_limit = [&](std::uintmax_t size) {
        if (size <= max_bytes) return;
        throw InputError(fmt::format("the file exceeds the limit of {} MiB", max_bytes >> 20), 1);
    };
    const auto unreadable = [] {
        return InputError(fmt::format("cannot read the file: {}", std::strerror(errno)));
    };
    if (in == nullptr) throw unreadable();
    refuse_above_limit(expected);
    std::string bytes;
    bytes.reserve(expected);
    std::array<char, 1 << 16> block;
    while (const auto count = std::fread(block.data(), 1, block.size(), in)) {
        bytes.append(block.data(), count);
        refuse_above_limit(bytes.size());
    }
    if (std::ferror(in) != 0) throw unreadable();
    return decode_text(std::move(bytes));
}

// A shell word for text with unprintable bytes. Quotes would hold those bytes raw, and not every
// shell has `$'…'`, so the word runs `printf`. Command substitution strips trailing newlines, so
// each of those is written as `${IFS#??}`: the default IFS is a space, a tab and a newline.
std::string printed_word(std::string_view text) {
    std::string ends;
    for (; text.ends_with('\n'); text.remove_suffix(1)) ends += "${IFS#??}";
    std::string format;
    for (const unsigned char c : text) {
        const bool plain = c < 0x80 && (std::isalnum(c) != 0 || c == '.' || c == '/' || c == '_');
        format += plain ? std::string(1, static_cast<char>(c)) : fmt::format("\\{:03o}", c);
    }
    return fmt::format("\"$(printf '{}'){}\"", format, ends);
}

}  // namespace

std::string InputError::in(std::string_view file) const {
    if (line_ == 0) return fmt::format("{}: {}", printable(file), what());
    return fmt::format("{}:{}: {}", printable(file), line_, what());
}

std::string decode_text(std::string bytes) {
    if (bytes.starts_with("\xFF\xFE") || zeros_at(bytes, 1)) {
        bytes = from_utf16(bytes, false);
    } else if (bytes.starts_with("\xFE\xFF") || zeros_at(bytes, 0)) {
        bytes = from_utf16(bytes, true);
    }
    while (bytes.starts_with("\xEF\xBB\xBF")) bytes.erase(0, 3);
    unify_line_ends(bytes);
    return bytes;
}

std::string read_text(const std::filesystem::path& file, std::size_t max_bytes) {
    std::error_code unknown_size;
    const auto size = std::filesystem::file_size(file, unknown_size);
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> in(std::fopen(file.c_str(), "rb"),
                                                             std::fclose);
    return read_all(in.get(), unknown_size ? 0 : size, max_bytes);
}

std::string detail::read_standard_input(std::size_t max_bytes) {
    return read_all(stdin, 0, max_bytes);
}

void write_text(const std::filesystem::path& file, std::string_view text) {
    namespace fs = std::filesystem;
    // Renaming over a device, a pipe or a link would replace it.
    std::error_code error;
    const auto status = fs::symlink_status(file, error);
    const bool in_place = fs::exists(status) && !fs::is_regular_file(status);
    const fs::path draft =
        in_place ? file : fs::path(fmt::format("{}.{}", file.string(), getpid()));
    std::ofstream out(draft, std::ios::binary);
    out << text;
    out.close();
    error.assign(out ? 0 : errno, std::generic_category());
    if (out && !in_place) fs::rename(draft, file, error);
    if (out && !error) return;
    const auto cause = error.message();
    if (!in_place) fs::remove(draft, error);
    throw InputError(fmt::format("cannot write {}: {}", printable(file.string()), cause));
}

std::string save_failure(const std::filesystem::path& folder, std::string_view stem,
                         std::string_view extension, std::string_view text) {
    const auto hash = static_cast<std::uint32_t>(std::hash<std::string_view>()(text));
    const auto file =
        std::filesystem::absolute(folder) / fmt::format("{}-{:08x}.{}", stem, hash, extension);
    std::filesystem::create_directories(folder);
    write_text(file, text);
    return file.string();
}

std::vector<std::string> detail::files_below(const std::filesystem::path& folder) {
    std::vector<std::string> files;
    for (std::filesystem::recursive_directory_iterator entry(folder), end; entry != end; ++entry) {
        if (entry->path().filename().string().starts_with('.')) {
            entry.disable_recursion_pending();
        } else if (std::error_code unreadable; !entry->is_directory(unreadable)) {
            files.push_back(entry->path().string());
        }
    }
    std::sort(files.begin(), files.end());
    return files;
}

detail::Saved detail::try_to_save(const std::filesystem::path& folder, std::string_view stem,
                                  std::string_view extension, std::string_view text) {
    std::string cause;
    try {
        return {save_failure(folder, stem, extension, text)};
    } catch (const std::filesystem::filesystem_error& error) {
        cause = fmt::format("cannot make {}: {}", folder.string(), error.code().message());
    } catch (const InputError& error) {
        cause = error.what();
    }
    return {"", fmt::format("The {} was not saved: {}.", extension, printable(cause))};
}

std::string printable(std::string_view text) {
    std::string out;
    while (!text.empty()) {
        const auto length = printable_length(text);
        if (length == 0) out += fmt::format("\\x{:02x}", static_cast<unsigned char>(text[0]));
        out += text.substr(0, length);
        text.remove_prefix(std::max<std::size_t>(length, 1));
    }
    return out;
}

std::string excerpt(std::string_view text) {
    constexpr std::size_t shown = 40;
    return fmt::format("'{}{}'", printable(text.substr(0, shown)), text.size() > shown ? "…" : "");
}

std::string shell_word(std::string_view text) {
    const auto plain = [](unsigned char c) {
        return std::isalnum(c) != 0 || (c != 0 && std::strchr("_-+./=:,@%", c) != nullptr);
    };
    if (!text.empty() && std::all_of(text.begin(), text.end(), plain)) return std::string(text);
    if (printable(text) != text) return printed_word(text);
    std::string word = "'";
    for (const char c : text) word += c == '\'' ? std::string("'\\''") : std::string(1, c);
    return word + "'";
}

}  // namespace confree::check
