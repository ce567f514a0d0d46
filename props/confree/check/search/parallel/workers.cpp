#include "workers.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>
#include <confree/check/simulator/containment/sanitizers.hpp>

#include <algorithm>
#include <array>
#include <atomic>
#include <cctype>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <fstream>
#include <new>
#include <utility>

namespace confree::check::detail {
namespace {

constexpr std::size_t most_jobs = 1024;
constexpr std::size_t no_piece = SIZE_MAX;

struct Label {
    std::size_t piece;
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
struct Workers::Board {
    void end_at(std::size_t piece) {
        for (auto known = last.load(); piece < known && !last.compare_exchange_weak(known, piece);)
            continue;
    }

    std::atomic<std::size_t> next;
    std::size_t players;  ///< Those that take turns, the original last; or 0.
    std::atomic<std::size_t> last = no_piece;
    std::array<std::atomic<std::size_t>, most_jobs> in_hand{};
};

std::size_t cores_for(std::size_t jobs) {
    if (under_asan() || __tsan_create_fiber != nullptr || __lsan_ignore_object != nullptr) return 1;
    cpu_set_t allowed;
    if (jobs == 0 && sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        jobs = CPU_COUNT(&allowed);
    return std::clamp<std::size_t>(jobs, 1, most_jobs);
}

std::size_t Workers::Post::take() {
    return board_.in_hand[worker_] = board_.players == 0
                                         ? board_.next++
                                         : board_.next + worker_ + board_.players * taken_++;
}

bool Workers::Post::wanted(std::size_t piece) const { return piece <= board_.last; }

void Workers::Post::deliver(std::string_view parcel, bool last) {
    const Label label{board_.in_hand[worker_], parcel.size()};
    if (last) board_.end_at(label.piece);
    write_all(pipe_, {reinterpret_cast<const char*>(&label), sizeof label});
    write_all(pipe_, parcel);
    board_.in_hand[worker_] = no_piece;
}

Workers::Workers(std::size_t count, std::size_t first_piece, bool in_turns,
                 const std::function<void(Post&)>& work) {
    void* shared =
        mmap(nullptr, sizeof(Board), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (shared == MAP_FAILED) throw std::bad_alloc();
    board_ = new (shared) Board{first_piece, in_turns ? count + 1 : 0};
    std::fflush(nullptr);
    const pid_t parent = getpid();
    for (std::array<int, 2> ends{};
         workers_.size() < count && pipe2(ends.data(), O_CLOEXEC) == 0;) {
        board_->in_hand[workers_.size()] = no_piece;
        const pid_t id = fork();
        if (id == 0) {
            prctl(PR_SET_PDEATHSIG, SIGKILL);
            Post post(*board_, workers_.size(), ends[1]);
            try {
                if (getppid() == parent) work(post);
                board_->in_hand[workers_.size()] = no_piece;
            } catch (...) {
                _exit(1);  // Whoever takes over its piece meets the same exception.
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
    munmap(board_, sizeof(Board));
}

std::size_t Workers::take() {
    if (board_->players == 0) return board_->next++;
    while (turn_ % board_->players < workers_.size()) ++turn_;
    return board_->next + turn_++;
}

void Workers::end_at(std::size_t piece) { board_->end_at(piece); }

bool Workers::wanted(std::size_t piece) const { return piece <= board_->last; }

std::vector<Workers::Delivery> Workers::deliveries() {
    std::vector<Delivery> arrived;
    for (std::size_t at = 0; at < workers_.size(); ++at) {
        auto& [id, pipe, received] = workers_[at];
        if (pipe < 0) continue;
        const bool is_open = read_available(pipe, received);
        for (Label label{}; received.size() >= sizeof label;
             received.erase(0, sizeof label + label.bytes)) {
            std::memcpy(&label, received.data(), sizeof label);
            if (received.size() < sizeof label + label.bytes) break;
            arrived.push_back({label.piece, received.substr(sizeof label, label.bytes)});
        }
        if (is_open) continue;
        close(std::exchange(pipe, -1));
        if (const std::size_t piece = board_->in_hand[at]; piece != no_piece)
            arrived.push_back({piece});
    }
    return arrived;
}

bool Workers::busy() const {
    return std::ranges::any_of(workers_, [](const Worker& worker) { return worker.pipe >= 0; });
}

bool Workers::running() const {
    return std::ranges::any_of(workers_, [](const Worker& worker) {
        std::string status;
        std::getline(std::ifstream("/proc/" + std::to_string(worker.id) + "/stat"), status);
        const std::size_t state = status.rfind(") ");
        const bool stopped = state != status.npos && std::tolower(status[state + 2]) == 't';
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
