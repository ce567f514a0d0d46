#include "output_files.hpp"

#include <fmt/format.h>
#include <unistd.h>
#include <confree/check/base/text_file.hpp>
#include <confree/check/cases/case.hpp>
#include <confree/check/cases/files/lines.hpp>

#include <cerrno>
#include <cstring>
#include <filesystem>

namespace confree::cli::detail {
namespace {

namespace fs = std::filesystem;

bool holds_other_kind(const std::string& file, FileKind kind) try {
    const auto text = check::detail::normalised(check::read_text(file, check::limits::file_bytes));
    if (text.find_first_not_of(" \n") == text.npos) return false;
    std::string_view rest = text;
    check::detail::Line first;
    if (!check::detail::next_line(rest, first)) return true;
    if (kind == FileKind::page) {
        return !first.keyword.starts_with("<html") &&
               !(first.keyword == "<!doctype" &&
                 check::detail::next_word(first.rest).starts_with("html"));
    }
    const auto version = check::detail::next_word(first.rest);
    return first.keyword != "confree" || version.empty() ||
           version.find_first_not_of("0123456789") != version.npos;
} catch (const check::InputError&) {
    return true;
}

}  // namespace

void require_writable(const std::string& file, FileKind kind) {
    if (file.empty()) return;
    std::error_code absent;
    const fs::path file_or_folder =
        fs::exists(file, absent) ? fs::path(file) : fs::absolute(file).parent_path() / "";
    const int fault = fs::is_directory(file, absent)              ? EISDIR
                      : access(file_or_folder.c_str(), W_OK) != 0 ? errno
                                                                  : 0;
    if (fault != 0) {
        throw check::InputError(
            fmt::format("cannot write {}: {}", check::printable(file), std::strerror(fault)));
    }
    if (!fs::is_regular_file(file, absent) || !holds_other_kind(file, kind)) return;
    const bool page = kind == FileKind::page;
    throw check::InputError(fmt::format(
        "{} would overwrite {}, which is not {}; name another file, or remove that one",
        page ? "--html" : "--out", check::printable(file), page ? "an HTML page" : "a case"));
}

bool is_same_file(const std::string& a, const std::string& b) {
    if (a.empty() || b.empty()) return false;
    std::error_code absent;
    if (fs::equivalent(a, b, absent)) return true;
    const auto resolved = [&](const std::string& file) {
        return fs::weakly_canonical(fs::absolute(file), absent);
    };
    const auto first = resolved(a);
    return !first.empty() && first == resolved(b);
}

std::string try_to_write(const std::string& file, const std::string& text) try {
    check::write_text(file, text);
    return "";
} catch (const check::InputError& error) {
    return error.what();
}

}  // namespace confree::cli::detail
