#include "output_suppression.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <cstdio>
#include <mutex>
#include <utility>

#include "sanitizers.hpp"

namespace confree::check::detail {
namespace {

constexpr int deaths_heard = 3;

constinit thread_local bool died = false;
constinit thread_local int deaths = 0;
thread_local std::weak_ptr<const Target> dying;

// The descriptors belong to the whole program.
std::mutex mutex;
int shutters = 0;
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

void shut() {
    static const int nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
    const std::lock_guard lock(mutex);
    if (shutters++ > 0) return;
    kept_stdout = dup(STDOUT_FILENO);
    kept_stderr = dup(STDERR_FILENO);
    send_sanitizer_reports_to(kept_stderr);
    redirect(nowhere, nowhere);
}

void reopen() {
    const std::lock_guard lock(mutex);
    if (--shutters > 0) return;
    redirect(kept_stdout, kept_stderr);
    send_sanitizer_reports_to(STDERR_FILENO);
    close(kept_stdout.exchange(STDOUT_FILENO));
    close(kept_stderr.exchange(STDERR_FILENO));
}

}  // namespace

Muffler::Muffler(const std::shared_ptr<const Target>& target, bool reported)
    : target_(target), shut_(deaths >= deaths_heard && !reported && dying.lock() == target) {
    if (shut_) shut();
}

Muffler::~Muffler() {
    if (shut_) reopen();
    if (!std::exchange(died, false)) return;
    deaths = dying.lock() == target_ ? std::min(deaths + 1, deaths_heard) : 1;
    dying = target_;
}

void Muffler::note_death() { died = true; }

int Muffler::real_stderr() { return kept_stderr; }

int Muffler::real_stdout() { return kept_stdout; }

}  // namespace confree::check::detail
