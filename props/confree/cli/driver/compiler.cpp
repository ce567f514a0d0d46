#include "compiler.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>
#include <confree/check/base/text_file.hpp>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <sstream>

#include "response_files.hpp"

namespace confree::driver {

using check::InputError;

WorkFolder::WorkFolder() {
    std::error_code none;
    const std::filesystem::path parent = std::filesystem::temp_directory_path(none);
    std::string name = std::filesystem::absolute(none ? "/tmp" : parent) / "confree-XXXXXX";
    if (mkdtemp(name.data()) == nullptr)
        throw InputError(fmt::format("cannot make a temporary folder: {}", std::strerror(errno)));
    path_ = name;
}

WorkFolder::~WorkFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
}

std::string WorkFolder::fresh(const std::string& name) {
    return path_ / fmt::format("{}-{}", ++files_, name);
}

std::string WorkFolder::save(const std::string& name, std::string_view bytes) {
    std::string file = fresh(name);
    if (!(std::ofstream(file, std::ios::binary) << bytes << std::flush))
        throw InputError(fmt::format("cannot write {}: {}", file, std::strerror(errno)));
    return file;
}

std::string bytes_of(const std::filesystem::path& file) {
    std::ostringstream bytes;
    bytes << std::ifstream(file, std::ios::binary).rdbuf();
    return bytes.str();
}

void Compiler::spawn(const Words& arguments, const std::string& output, bool quietly) const {
    constexpr std::size_t longest_command = 64 << 10;  // The kernel allows at least twice that.
    Words words = command_;
    const std::string listed = response_file(arguments);
    words +=
        listed.size() > longest_command ? Words{"@" + work_.save("arguments", listed)} : arguments;
    std::vector<char*> pointers;
    for (std::string& word : words) pointers.push_back(word.data());
    pointers.push_back(nullptr);

    posix_spawn_file_actions_t streams;
    posix_spawn_file_actions_init(&streams);
    if (!output.empty()) {
        posix_spawn_file_actions_addopen(&streams, STDOUT_FILENO, output.c_str(),
                                         O_WRONLY | O_CREAT, 0600);
    }
    if (quietly)
        posix_spawn_file_actions_addopen(&streams, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    pid_t child = 0;
    const int cause =
        posix_spawnp(&child, pointers[0], &streams, nullptr, pointers.data(), environ);
    posix_spawn_file_actions_destroy(&streams);
    const std::string name = check::printable(command_.front());
    if (cause == ENOENT) throw InputError(fmt::format("there is no compiler '{}'; set CXX", name));
    if (cause != 0)
        throw InputError(fmt::format("cannot run '{}': {}", name, std::strerror(cause)));

    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
    if (status != 0) throw Failed{WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status)};
}

void Compiler::run(const Words& arguments) const { spawn(arguments, "", false); }

std::string Compiler::output_of(const Words& arguments, bool quietly) const {
    const std::string file = work_.fresh("output");
    spawn(arguments, file, quietly);
    return bytes_of(file);
}

Compiler::Version Compiler::version() const {
    const std::string macros = output_of({"-dM", "-E", "-x", "c", "/dev/null"});
    for (const std::string macro : {"#define __clang_major__ ", "#define __GNUC__ "}) {
        if (const auto at = macros.find(macro); at != std::string::npos)
            return {macro.ends_with("major__ "), std::atoi(&macros[at + macro.size()])};
    }
    throw InputError(
        fmt::format("'{}' is neither GCC nor Clang; set CXX", check::printable(command_.front())));
}

}  // namespace confree::driver
