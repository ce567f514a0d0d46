// The real compiler, which does all of the driver's work.
#pragma once

#include <filesystem>
#include <string>

#include "command_line.hpp"

namespace confree::driver {

/// A command has failed, and has said why. The driver ends with its status.
struct Failed {
    int status;
};

/// A temporary folder, which is removed with all that it holds.
class WorkFolder {
public:
    WorkFolder();
    WorkFolder(const WorkFolder&) = delete;
    WorkFolder& operator=(const WorkFolder&) = delete;
    ~WorkFolder();

    /// A path in the folder that ends in `name`, and has not been given out before.
    std::string fresh(const std::string& name);
    /// A fresh file with those bytes.
    std::string save(const std::string& name, std::string_view bytes);

private:
    std::filesystem::path path_;
    int files_ = 0;
};

class Compiler {
public:
    /// `command` may have several words, as in `ccache g++`.
    Compiler(Words command, WorkFolder& work) : command_(std::move(command)), work_(work) {}

    // Each of these throws Failed if the compiler fails, and InputError if there is none.

    void run(const Words& arguments) const;
    /// Gives what it prints on standard output. With `quietly`, its errors are not shown.
    [[nodiscard]] std::string output_of(const Words& arguments, bool quietly = false) const;

    struct Version {
        bool clang;
        int major;
    };
    [[nodiscard]] Version version() const;

private:
    void spawn(const Words& arguments, const std::string& output, bool quietly) const;

    Words command_;
    WorkFolder& work_;
};

/// Empty if the file cannot be read.
std::string bytes_of(const std::filesystem::path& file);

}  // namespace confree::driver
