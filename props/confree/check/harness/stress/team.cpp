#include "team.hpp"

#include <algorithm>
#include <array>
#include <chrono>
#include <exception>
#include <thread>
#include <vector>

namespace confree::check {
namespace {

using namespace std::chrono_literals;

// Every access here is relaxed: a happens-before edge between the threads could hide a race in the
// code under test.
constexpr auto relaxed = std::memory_order_relaxed;

struct Team {
    std::size_t threads;
    std::atomic<std::size_t> started = 0;
    std::atomic<std::size_t> finished = 0;
    std::atomic<bool> blocked = false;
};

struct Member {
    Team& team;
    Random random;
    std::size_t delay_odds;
    std::size_t park_in;       // It parks after this many more accesses; 0 for never.
    std::size_t accesses = 0;  // Since the thread last called `tick`.
    std::exception_ptr thrown;
};

thread_local Member* member = nullptr;

void park(Team& team) {
    // Far longer than any correct run takes. The limit only keeps a blocked team from hanging.
    const auto give_up = std::chrono::steady_clock::now() + 60s;
    while (team.finished.load(relaxed) + 1 < team.threads) {
        if (std::chrono::steady_clock::now() > give_up) return team.blocked.store(true, relaxed);
        std::this_thread::sleep_for(200us);
    }
}

constexpr std::size_t long_call = 1024;

// Short delays keep threads in lockstep, in which obstruction-free code may livelock for minutes.
// So within a long call they give way to rare sleeps, which grow with the length of the call.
void back_off(Member& me) {
    constexpr std::size_t longest_us = 50'000;
    if (!me.random.one_in(long_call)) return;
    std::this_thread::sleep_for(1us * me.random.below(std::min(me.accesses, longest_us)));
}

}  // namespace

// The fences order the tick with the call's accesses on the processor. ThreadSanitizer ignores
// fences, so they hide no race from it.
std::uint64_t tick() {
    static std::atomic<std::uint64_t> clock = 0;
    if (member != nullptr) member->accesses = 0;
    std::atomic_thread_fence(std::memory_order_seq_cst);
    const std::uint64_t now = clock.fetch_add(1, relaxed);
    std::atomic_thread_fence(std::memory_order_seq_cst);
    return now;
}

void jitter() {
    if (member == nullptr) return;
    if (member->park_in != 0 && --member->park_in == 0) park(member->team);
    if (++member->accesses > long_call) return back_off(*member);
    if (!member->random.one_in(member->delay_odds)) return;
    // No yield: on a busy machine each would cost a whole time slice.
    if (member->random.one_in(4)) {
        std::this_thread::sleep_for(1us * member->random.scaled(100));
    } else {
        for (auto spins = member->random.scaled(1000); spins > 0; --spins)
            member->team.started.load(relaxed);
    }
}

bool run_team(std::size_t threads, Random& random, const std::function<void(std::size_t)>& work) {
    static constexpr std::array<std::size_t, 4> delay_odds{2, 8, 64, 1U << 30};
    Team team{threads};
    const std::size_t odds = random.pick(delay_odds);
    std::vector<Member> members;
    members.reserve(threads);
    while (members.size() < threads) members.push_back({team, Random(random.next()), odds, 0});
    if (random.one_in(2)) {
        const std::size_t accesses = random.scaled(64 * threads);
        random.pick(members).park_in = accesses;
    }

    std::vector<std::thread> running;
    running.reserve(threads);
    for (std::size_t i = 0; i < threads; ++i) {
        running.emplace_back([&, i] {
            team.started.fetch_add(1, relaxed);
            while (team.started.load(relaxed) < threads) std::this_thread::yield();
            member = &members[i];
            try {
                work(i);
            } catch (...) {
                member->thrown = std::current_exception();
            }
            member = nullptr;
            team.finished.fetch_add(1, relaxed);
        });
    }
    for (std::thread& thread : running) thread.join();
    for (const Member& done : members) {
        if (done.thrown) std::rethrow_exception(done.thrown);
    }
    return !team.blocked.load(relaxed);
}

}  // namespace confree::check
