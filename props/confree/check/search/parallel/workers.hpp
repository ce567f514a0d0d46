// Forked copies of this program that take numbered pieces of work. Threads would not do: the code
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

class Workers {
    struct Board;

public:
    /// A worker's side.
    class Post {
    public:
        Post(Board& board, std::size_t worker, int pipe)
            : board_(board), worker_(worker), pipe_(pipe) {}

        std::size_t take();
        [[nodiscard]] bool wanted(std::size_t piece) const;
        /// The result of the piece last taken. With `last`, no later piece is wanted.
        void deliver(std::string_view parcel, bool last);

    private:
        Board& board_;
        std::size_t worker_;
        int pipe_;
        std::size_t taken_ = 0;
    };

    struct Delivery {
        std::size_t piece;
        std::optional<std::string> parcel;  ///< Empty if its worker has died.
    };

    /// Starts as many as the system allows. Each calls `work`, and ends. Whoever is free takes the
    /// next piece, or with `in_turns` each has its own, so that this process always sees the same.
    Workers(std::size_t count, std::size_t first_piece, bool in_turns,
            const std::function<void(Post&)>& work);
    /// Kills those that are left.
    ~Workers();
    Workers(const Workers&) = delete;
    Workers& operator=(const Workers&) = delete;

    std::size_t take();
    void end_at(std::size_t piece);
    [[nodiscard]] bool wanted(std::size_t piece) const;

    /// What has come since the last call. It does not wait.
    std::vector<Delivery> deliveries();
    [[nodiscard]] bool busy() const;
    /// Whether one of those that are busy is not stopped.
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

    Board* board_;
    std::size_t turn_ = 0;
    std::vector<Worker> workers_;
};

}  // namespace confree::check::detail
