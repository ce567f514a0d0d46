#include "output_suppression.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <mutex>
#include <utility>

#include "sanitizers.hpp"

namespace confree::check::detail {
namespace {

// The descriptors belong to the whole program.
std::mutex descriptors_mutex;
int suppressing_threads = 0;
std::atomic<int> kept_stdout = STDOUT_FILENO;
std::atomic<int> kept_stderr = STDERR_FILENO;

void redirect(int out, int error) {
    std::fflush(stdout);
    std::fflush(stderr);
    dup2(out, STDOUT_FILENO);
    dup2(error, STDERR_FILENO);
}

void send_sanitizer_reports_to(std::intptr_t descriptor) {
    if (__sanitizer_set_report_fd == nullptr) return;
    __sanitizer_set_report_fd(reinterpret_cast<void*>(descriptor));
}

void restore_output() {
    const std::lock_guard lock(descriptors_mutex);
    if (--suppressing_threads > 0) return;
    redirect(kept_stdout, kept_stderr);
    send_sanitizer_reports_to(STDERR_FILENO);
    close(kept_stdout.exchange(STDOUT_FILENO));
    close(kept_stderr.exchange(STDERR_FILENO));
}

}  // namespace

void OutputSuppression::suppress() {
    static const int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    const std::lock_guard lock(descriptors_mutex);
    if (suppressing_threads++ > 0) return;
    kept_stdout = dup(STDOUT_FILENO);
    kept_stderr = dup(STDERR_FILENO);
    send_sanitizer_reports_to(kept_stderr);
    redirect(nowhere, nowhere);
}

void OutputSuppression::end_run_after_death(const std::shared_ptr<const Target>& target) {
    if (std::exchange(suppressing_, false)) restore_output();
    if (!std::exchange(died_, false)) return;
    deaths_ = dying_.lock() == target ? std::min(deaths_ + 1, deaths_heard) : 1;
    dying_ = target;
}

int OutputSuppression::real_stderr() { return kept_stderr; }

int OutputSuppression::real_stdout() { return kept_stdout; }

}  // namespace confree::check::detail
