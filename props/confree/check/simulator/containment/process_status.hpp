// What the kernel says of a thread or a process.
#pragma once

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <optional>
#include <string_view>

namespace confree::check::detail {

struct ProcessStatus {
    bool asleep = false;
    bool stopped = false;  ///< By a signal or a debugger.
    bool traced = false;   ///< A debugger is attached.
};

/// Empty without /proc. It allocates nothing, since a hung thread may hold the allocator's lock.
inline std::optional<ProcessStatus> status_of(pid_t process, pid_t thread) {
    std::array<char, 2048> buffer{};
    std::snprintf(buffer.data(), buffer.size(), "/proc/%d/task/%d/status", process, thread);
    const int file = open(buffer.data(), O_RDONLY | O_CLOEXEC);
    if (file < 0) return std::nullopt;
    const auto length = std::max<ssize_t>(read(file, buffer.data(), buffer.size()), 0);
    close(file);
    const std::string_view text(buffer.data(), length);
    const auto says = [&](std::string_view line) { return text.find(line) != text.npos; };
    return ProcessStatus{says("\nState:\tS"), says("\nState:\tT") || says("\nState:\tt"),
                         says("\nTracerPid:") && !says("\nTracerPid:\t0")};
}

}  // namespace confree::check::detail
