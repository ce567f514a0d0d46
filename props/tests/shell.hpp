// Built programs, through a shell, as people and scripts use them.
#pragma once

#include <sys/wait.h>
#include <confree/check/text_file.hpp>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cstdio>
#include <sstream>
#include <string>
#include <vector>

#include "scratch.hpp"

struct Ran {
    int status;
    std::string out;

    [[nodiscard]] bool says(const std::string& text) const {
        return out.find(text) != std::string::npos;
    }
    /// The rest of the first line that holds `start`.
    [[nodiscard]] std::string after(const std::string& start) const {
        const auto at = out.find(start);
        if (at == std::string::npos) return "";
        return out.substr(at + start.size(), out.find('\n', at) - at - start.size());
    }
    [[nodiscard]] std::ptrdiff_t height() const { return std::count(out.begin(), out.end(), '\n'); }
    [[nodiscard]] std::vector<nlohmann::json> lines() const {
        std::vector<nlohmann::json> all;
        std::istringstream in(out);
        for (std::string line; std::getline(in, line);) all.push_back(nlohmann::json::parse(line));
        return all;
    }
};

inline Ran shell(const std::string& command, const std::string& folder = CONFREE_SOURCE_DIR) {
    FILE* pipe =
        popen(("cd " + confree::check::shell_word(folder) + " && " + command).c_str(), "r");
    std::string out;
    for (int c = 0; (c = std::fgetc(pipe)) != EOF;) out += static_cast<char>(c);
    const int status = pclose(pipe);
    return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), out};
}

/// A program of this build, as a word of a command.
inline std::string built(const std::string& name) {
    return confree::check::shell_word(CONFREE_BIN "/" + name);
}

/// Commands run in a folder of the test's own, and give their output and errors together.
class InScratch : public testing::Test {
protected:
    [[nodiscard]] Ran run(const std::string& command) const {
        return shell("export TMPDIR=\"$PWD\" && { " + command + "; } 2>&1", scratch.path());
    }
    void write(const std::string& name, const std::string& text) const {
        std::filesystem::create_directories((scratch.path() / name).parent_path());
        confree::check::write_text(scratch.path() / name, text);
    }

    Scratch scratch;
};
