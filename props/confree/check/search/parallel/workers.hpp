// Forked copies of this program that take numbered jobs. Threads would not do: the code
// under test may keep state in globals, which is no fault while one run follows another.
#pragma once

#include <sys/types.h>

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace confree::check::detail {

/// For 0, the cores that this process may use. Under a sanitizer it is 1, since a copy that ends
/// would take the sanitizer's findings with it.
std::size_t cores_for(std::size_t jobs);

/// A pool of forked workers, and the jobs that they and the original process share out.
///
/// The jobs are numbered, and each is taken exactly once, through a counter in shared memory. A
/// worker answers each of its jobs with one message through its pipe. If the pipe closes first, the
/// job's reply is empty. Once some job has ended the work, as by finding a failure, no later one is
/// wanted, but earlier ones still are. So the result does not depend on who was faster.
///
/// For example, a worker finds a failure in job 5 while the original is in job 4. The original
/// finishes job 4, whose failure would come first, and takes no further one.
class Workers {
    struct SharedState;

public:
    /// A worker's side.
    class Channel {
    public:
        Channel(SharedState& shared, std::size_t worker, int pipe)
            : shared_(shared), worker_(worker), pipe_(pipe) {}

        std::size_t take();
        [[nodiscard]] bool wanted(std::size_t job) const;
        /// The result of the job last taken. With `last`, no later job is wanted.
        void send(std::string_view message, bool last);

    private:
        SharedState& shared_;
        std::size_t worker_;
        int pipe_;
        std::size_t taken_ = 0;
    };

    struct Reply {
        std::size_t job;
        std::optional<std::string> message;  ///< Empty if its worker has died.
    };

    /// Starts as many as the system allows. Each calls `work`, and ends. Whoever is free takes the
    /// next job, or with `in_turns` they take turns, so that this process always gets the same
    /// jobs.
    Workers(std::size_t count, std::size_t first_job, bool in_turns,
            const std::function<void(Channel&)>& work);
    /// Kills the workers that are left.
    ~Workers();
    Workers(const Workers&) = delete;
    Workers& operator=(const Workers&) = delete;

    std::size_t take();
    void end_at(std::size_t job);
    [[nodiscard]] bool wanted(std::size_t job) const;

    /// What has come since the last call. It does not wait.
    std::vector<Reply> replies();
    [[nodiscard]] bool busy() const;
    /// Whether some busy worker is not stopped by a signal or a debugger.
    [[nodiscard]] bool running() const;
    /// How the first worker ended, in words. Call it once none is busy.
    [[nodiscard]] std::string cause_of_end() const;
    /// False if nothing has come in that time.
    bool wait(double seconds) const;

private:
    struct Worker {
        pid_t id;
        int pipe;  ///< -1 once it has closed.
        std::string received;
    };

    SharedState* shared_;
    std::size_t turn_ = 0;
    std::vector<Worker> workers_;
};

}  // namespace confree::check::detail
