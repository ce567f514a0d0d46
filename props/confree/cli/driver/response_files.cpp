#include "response_files.hpp"

#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <optional>
#include <sstream>
#include <utility>

namespace confree::driver {
namespace {

using check::InputError;
using check::printable;

/// Without a byte-order mark the bytes stay as they are, since a file's name need not be UTF-8.
std::string text_of(const std::string& file) {
    std::ifstream in(file, std::ios::binary);
    const int cause = std::filesystem::is_directory(file) ? EISDIR : in ? 0 : errno;
    if (cause != 0) {
        throw InputError(fmt::format("cannot read the response file '{}': {}", printable(file),
                                     std::strerror(cause)));
    }
    std::ostringstream bytes;
    bytes << in.rdbuf();
    std::string text = bytes.str();
    if (text.starts_with("\xEF\xBB\xBF") || text.starts_with("\xFF\xFE") ||
        text.starts_with("\xFE\xFF")) {
        text = check::decode_text(std::move(text));
    }
    if (text.find('\0') != std::string::npos)
        throw InputError(fmt::format("the response file '{}' is not text", printable(file)));
    return text;
}

Words words_in(const std::string& text) {
    Words words;
    std::optional<std::string> word;
    char quote = 0;
    for (auto at = text.begin(); at != text.end(); ++at) {
        if (quote == 0 && std::isspace(static_cast<unsigned char>(*at)) != 0) {
            if (word) words.push_back(std::move(*word));
            word.reset();
            continue;
        }
        if (!word) word.emplace();
        if (*at == '\\' && at + 1 != text.end()) {
            *word += *++at;
        } else if (quote == 0 ? *at == '"' || *at == '\'' : *at == quote) {
            quote = quote == 0 ? *at : '\0';
        } else {
            *word += *at;
        }
    }
    if (word) words.push_back(std::move(*word));
    return words;
}

/// `open` are the files that are being read, from the outermost on.
void expand(const Words& given, Words& open, Words& words) {
    for (const std::string& word : given) {
        if (!word.starts_with('@')) {
            words.push_back(word);
            continue;
        }
        const std::string file = word.substr(1);
        if (std::ranges::count(open, file) != 0)
            throw InputError(fmt::format("the response file '{}' names itself", printable(file)));
        open.push_back(file);
        expand(words_in(text_of(file)), open, words);
        open.pop_back();
    }
}

}  // namespace

Words with_response_files_read(const Words& given) {
    Words open;
    Words words;
    expand(given, open, words);
    return words;
}

std::string response_file(const Words& words) {
    std::string text;
    for (const std::string& word : words) {
        text += '"';
        for (const char c : word) text.append(c == '"' || c == '\\' ? 1 : 0, '\\').push_back(c);
        text += "\"\n";
    }
    return text;
}

}  // namespace confree::driver
