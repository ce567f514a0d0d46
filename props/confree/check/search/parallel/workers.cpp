#include "workers.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>
#include <confree/check/simulator/containment/process_status.hpp>
#include <confree/check/simulator/containment/sanitizers.hpp>

#include <algorithm>
#include <array>
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <new>
#include <utility>

namespace confree::check::detail {
namespace {

constexpr std::size_t most_cores = 1024;
constexpr std::size_t no_job = SIZE_MAX;

struct MessageHeader {
    std::size_t job;
    std::size_t bytes;
};

void write_all(int pipe, std::string_view bytes) {
    while (!bytes.empty()) {
        const auto written = write(pipe, bytes.data(), bytes.size());
        if (written < 0 && errno != EINTR) _exit(1);
        bytes.remove_prefix(std::max<ssize_t>(written, 0));
    }
}

/// False once the pipe has closed.
bool read_available(int pipe, std::string& received) {
    std::array<char, 1 << 14> block;
    ssize_t count = 0;
    while ((count = read(pipe, block.data(), block.size())) > 0)
        received.append(block.data(), count);
    return count != 0;
}

}  // namespace

/// In memory that all share.
struct Workers::SharedState {
    void end_at(std::size_t job) {
        for (auto known = last.load(); job < known && !last.compare_exchange_weak(known, job);)
            continue;
    }

    std::atomic<std::size_t> next;
    std::size_t takers;  ///< How many processes take turns, the original last. 0 if they do not.
    std::atomic<std::size_t> last = no_job;
    std::array<std::atomic<std::size_t>, most_cores> current_job{};
};

std::size_t cores_for(std::size_t jobs) {
    if (under_asan() || __tsan_create_fiber != nullptr || __lsan_ignore_object != nullptr) return 1;
    cpu_set_t allowed;
    if (jobs == 0 && sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        jobs = CPU_COUNT(&allowed);
    return std::clamp<std::size_t>(jobs, 1, most_cores);
}

std::size_t Workers::Channel::take() {
    return shared_.current_job[worker_] = shared_.takers == 0
                                              ? shared_.next++
                                              : shared_.next + worker_ + shared_.takers * taken_++;
}

bool Workers::Channel::wanted(std::size_t job) const { return job <= shared_.last; }

void Workers::Channel::send(std::string_view message, bool last) {
    const MessageHeader header{shared_.current_job[worker_], message.size()};
    if (last) shared_.end_at(header.job);
    write_all(pipe_, {reinterpret_cast<const char*>(&header), sizeof header});
    write_all(pipe_, message);
    shared_.current_job[worker_] = no_job;
}

Workers::Workers(std::size_t count, std::size_t first_job, bool in_turns,
                 const std::function<void(Channel&)>& work) {
    void* memory = mmap(nullptr, sizeof(SharedState), PROT_READ | PROT_WRITE,
                        MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) throw std::bad_alloc();
    shared_ = new (memory) SharedState{first_job, in_turns ? count + 1 : 0};
    std::fflush(nullptr);
    const pid_t parent = getpid();
    for (std::array<int, 2> ends{};
         workers_.size() < count && pipe2(ends.data(), O_CLOEXEC) == 0;) {
        shared_->current_job[workers_.size()] = no_job;
        const pid_t id = fork();
        if (id == 0) {
            prctl(PR_SET_PDEATHSIG, SIGKILL);
            Channel channel(*shared_, workers_.size(), ends[1]);
            try {
                if (getppid() == parent) work(channel);
                shared_->current_job[workers_.size()] = no_job;
            } catch (...) {
                _exit(1);  // Whoever takes over its job meets the same exception.
            }
            std::fflush(nullptr);
            _exit(0);
        }
        close(ends[1]);
        if (id < 0) {
            close(ends[0]);
            break;
        }
        fcntl(ends[0], F_SETFL, O_NONBLOCK);
        fcntl(ends[0], F_SETPIPE_SZ, 1 << 20);
        workers_.push_back({id, ends[0]});
    }
}

Workers::~Workers() {
    for (const Worker& worker : workers_) {
        if (worker.pipe < 0) continue;
        kill(worker.id, SIGKILL);
        close(worker.pipe);
    }
    for (const Worker& worker : workers_) {
        while (waitpid(worker.id, nullptr, 0) < 0 && errno == EINTR) continue;
    }
    munmap(shared_, sizeof(SharedState));
}

std::size_t Workers::take() {
    if (shared_->takers == 0) return shared_->next++;
    while (turn_ % shared_->takers < workers_.size()) ++turn_;
    return shared_->next + turn_++;
}

void Workers::end_at(std::size_t job) { shared_->end_at(job); }

bool Workers::wanted(std::size_t job) const { return job <= shared_->last; }

std::vector<Workers::Reply> Workers::replies() {
    std::vector<Reply> arrived;
    for (std::size_t at = 0; at < workers_.size(); ++at) {
        auto& [id, pipe, received] = workers_[at];
        if (pipe < 0) continue;
        const bool is_open = read_available(pipe, received);
        for (MessageHeader header{}; received.size() >= sizeof header;
             received.erase(0, sizeof header + header.bytes)) {
            std::memcpy(&header, received.data(), sizeof header);
            if (received.size() < sizeof header + header.bytes) break;
            arrived.push_back({header.job, received.substr(sizeof header, header.bytes)});
        }
        if (is_open) continue;
        close(std::exchange(pipe, -1));
        if (const std::size_t job = shared_->current_job[at]; job != no_job)
            arrived.push_back({job});
    }
    return arrived;
}

bool Workers::busy() const {
    return std::ranges::any_of(workers_, [](const Worker& worker) { return worker.pipe >= 0; });
}

bool Workers::running() const {
    return std::ranges::any_of(workers_, [](const Worker& worker) {
        const bool stopped = status_of(worker.id, worker.id).value_or(ProcessStatus()).stopped;
        return worker.pipe >= 0 && !stopped;
    });
}

std::string Workers::cause_of_end() const {
    siginfo_t end{};
    if (workers_.empty() || waitid(P_PID, workers_.front().id, &end, WEXITED | WNOWAIT) != 0)
        return "could not be started";
    return (end.si_code == CLD_EXITED ? "exited with status " : "was killed by signal ") +
           std::to_string(end.si_status);
}

bool Workers::wait(double seconds) const {
    std::vector<pollfd> pipes;
    pipes.reserve(workers_.size());
    for (const Worker& worker : workers_) pipes.push_back({worker.pipe, POLLIN});
    return poll(pipes.data(), pipes.size(), static_cast<int>(1000 * seconds)) > 0;
}

}  // namespace confree::check::detail
