// Objects on std::atomic and std::mutex, for confree-c++ to build. props/tests/programs runs them.
#include <confree/check/object_target.hpp>
#include <confree/cli.hpp>

#include <semaphore.h>

#include <atomic>
#include <cstdio>
#include <cstring>
#include <mutex>
#include <stdexcept>
#include <thread>

namespace {

using namespace confree;
using check::Progress;

/// Operation 1 draws the next ticket, and 0 reads how many are drawn.
struct Tickets {
    using Op = int;
    using Result = int;
    Result apply(Op op) { return op == 0 ? drawn : ++drawn; }
    bool operator==(const Tickets&) const = default;
    int drawn = 0;
};

struct State {
    explicit State(std::size_t /*processes*/) { sem_init(&permit, 0, 1); }
    ~State() { delete boxed.load(); }

    std::mutex mutex;
    sem_t permit{};
    std::atomic<int> count = 0;
    std::atomic<int*> boxed = new int(0);
    check::Memory::Atomic<int> lock;
    int plain = 0;
};

template <int (*Invoke)(State&, int)>
check::Target target(const char* name, check::Promise promise) {
    struct Object : State {
        using State::State;
        int invoke(ProcessId /*self*/, int op) { return Invoke(*this, op); }
    };
    auto made =
        check::object_target<Object, Tickets>(name, {{"read", 0}, {"draw", 1}}, std::move(promise));
    made.cpp_memory = made.store_buffers = true;
    return made;
}

int adds(State& s, int op) {
    static const std::string first_use(40, 'x');
    thread_local std::thread::id owner = std::this_thread::get_id();
    if (owner != std::this_thread::get_id() || first_use.size() != 40)
        throw std::logic_error("shared");
    return s.count += op;
}

int loses(State& s, int op) { return op == 0 ? s.count.load() : s.count = s.count + 1; }

int locks(State& s, int op) {
    const std::lock_guard lock(s.mutex);
    return s.plain += op;
}

int takes_permit(State& s, int op) {
    sem_wait(&s.permit);
    const int result = s.plain += op;
    std::free(strdup("on the real heap"));
    sem_post(&s.permit);
    return result;
}

int opens_file(State& s, int op) { return std::fopen("file", "w") != nullptr ? adds(s, op) : -1; }

int keeps_lock(State& s, int op) {
    s.mutex.lock();
    const int result = s.plain += op;
    if (result != 2) s.mutex.unlock();
    return result;
}

template <bool Releases>
int spins(State& s, int op) {
    while (s.lock.exchange(1) != 0) continue;
    const int result = s.plain += op;
    if (Releases || result != 2) s.lock.store(0);
    return result;
}

int races(State& s, int op) { return s.count.load(), s.plain += op; }

int frees_early(State& s, int op) {
    if (const int* box = s.boxed.load(); op == 0) return s.count.load() + *box;
    const std::lock_guard lock(s.mutex);
    const int next = *s.boxed.load() + 1;
    delete s.boxed.exchange(new int(next));
    return next;
}

int tries(State& s, int op) {
    int seen = s.count.load();
    return op == 0 ? seen : s.count.compare_exchange_weak(seen, seen + 1) ? seen + 1 : -1;
}

int tries_and_draws(State& s, int op) {
    const int seen = s.count.load();
    return op == 0 ? seen : ++s.count == seen + 1 ? seen + 1 : -1;
}

int never_works(State& s, int op) { return op == 0 ? s.count.load() : (s.count.load(), -1); }

int starts_thread(State& s, int op) {
    return std::thread([] {}).join(), adds(s, op);
}

}  // namespace

int main(int argc, char** argv) {
    const check::Promise trying{.progress = Progress::wait_free, .may_fail = {{"draw", "-1"}}};
    auto one_drawer = target<loses>("one-drawer", {Progress::wait_free});
    one_drawer.roles = {{{"draw", "read"}}, {{"read"}, 0}};
    auto suite = check::Suite{target<adds>("adds", {Progress::wait_free}),
                              target<loses>("loses", {Progress::wait_free}),
                              one_drawer,
                              target<locks>("locks", {Progress::blocking}),
                              target<locks>("locks-and-boasts", {}),
                              target<takes_permit>("takes-permit", {Progress::blocking}),
                              target<opens_file>("opens-file", {}),
                              target<keeps_lock>("keeps-lock", {Progress::blocking}),
                              target<spins<true>>("spins", {Progress::blocking}),
                              target<spins<false>>("spins-on", {Progress::blocking}),
                              target<races>("races", {}),
                              target<frees_early>("frees-early", {Progress::blocking}),
                              target<tries>("tries", trying),
                              target<tries>("tries-untold", {}),
                              target<tries_and_draws>("tries-and-draws", trying),
                              target<never_works>("never-works", trying),
                              target<starts_thread>("starts-thread", {})};
    return cli::run(suite, argc, argv);
}
