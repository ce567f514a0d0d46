#include "subjects.hpp"

#include <fcntl.h>
#include <unistd.h>
#include <confree/check/object_target.hpp>
#include <confree/check/stress.hpp>

#include <array>
#include <atomic>
#include <cassert>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

namespace {

using namespace confree::check;
using namespace std::chrono_literals;
using confree::ProcessId;

struct Tickets {
    using Op = int;
    using Result = long;
    Result apply(Op /*op*/) { return next++; }
    bool operator==(const Tickets&) const = default;
    long next = 0;
};

struct Node {
    Node* below = nullptr;
    long ticket = 0;
    Memory::Atomic<long> hint;
};

/// All that any dispenser needs. One type for all keeps this file quick to compile.
struct State {
    ~State() {
        for (Node* node = top.load(); node != nullptr;) delete std::exchange(node, node->below);
        if (at_the_end != nullptr) at_the_end(*this);
    }

    ProcessId self = 0;  ///< Until the call's first step.
    Memory::Atomic<long> next, other;
    Memory::Atomic<std::uint64_t> word;
    Memory::Atomic<Node*> top;
    Memory::Atomic<Memory::Plain<long>*> latest;
    std::atomic<long> real = 0;
    std::mutex lock;
    long highest = 0;
    std::vector<std::shared_ptr<void>> kept;
    void (*at_the_end)(State&) = nullptr;

    template <class T>
    T* keep(T* made) {
        kept.emplace_back(std::shared_ptr<T>(made));
        return made;
    }
};

/// A ticket, and whether another process got in between.
std::pair<long, bool> contended_ticket(State& s) {
    const long mine = s.next.fetch_add(1);
    return {mine, s.next.load() != mine + 1};
}

long lost_update(State& s) {
    const long mine = s.next.load();
    s.next.store(mine + 1);
    return mine;
}

long retry(State& s) {
    long mine = s.next.load();
    while (!s.next.compare_exchange_strong(mine, mine + 1)) continue;
    return mine;
}

long fetch_add(State& s) { return s.next.fetch_add(1); }

template <int Shift>
long tagged(State& s) {
    constexpr std::uint64_t address = (std::uint64_t{1} << 48) - 1;
    long* mine = s.keep(new long);
    for (std::uint64_t seen = s.word.load();;) {
        const std::uint64_t plain = std::rotr(seen, Shift);
        *mine = seen != 0 ? *reinterpret_cast<long*>(plain & address) + 1 : 0;
        const auto fresh = ((plain >> 48) + 1) << 48 | reinterpret_cast<std::uint64_t>(mine);
        if (s.word.compare_exchange_strong(seen, std::rotl(fresh, Shift))) return *mine;
    }
}

template <std::size_t Bytes>
long large_frame(State& s) {
    std::array<char, Bytes> frame;
    char* volatile escaped = frame.data();
    *escaped = 1;
    return s.next.fetch_add(*escaped);
}

long descend(long depth) { return depth < 0 ? 0 : descend(depth + 1) + 1; }

long linked(State& s) {
    Node* seen = s.top.load();
    Node* mine = new Node;
    do {
        mine->below = seen;
        mine->ticket = seen != nullptr ? seen->ticket + 1 : 0;
    } while (!s.top.compare_exchange_strong(seen, mine));
    return mine->ticket;
}

const pid_t original = getpid();

struct Digest {
    ~Digest() {
        if (value != 0) std::printf("digest %lx\n", value);
    }
    std::uint64_t value = 0;
} digest;

struct Subject {
    long (*take)(State&);
    Promise promise{};
};

const std::map<std::string, Subject> subjects{
    {"correct", {[](State& s) { return digest.value = mix(digest.value, s.self), fetch_add(s); }}},
    {"lost-update", {lost_update}},
    {"fails-once", {[](State& s) {
         static long calls = 0;
         return fetch_add(s) + (++calls == 500 ? 1000 : 0);
     }}},
    {"wrong-in-a-fork", {[](State& s) { return fetch_add(s) + (getpid() != original ? 1 : 0); }}},
    {"wrong-since-a-fork", {[](State& s) {
         if (getpid() != original) close(creat("forked", 0600));
         return access("forked", F_OK) == 0 ? lost_update(s) : fetch_add(s);
     }}},
    {"exits-in-a-fork", {[](State& s) {
         if (getpid() != original) std::exit(0);
         return fetch_add(s);
     }}},
    {"killed-in-a-fork", {[](State& s) {
         if (getpid() != original) std::raise(SIGKILL);
         return fetch_add(s);
     }}},
    {"hoards",
     {[](State& s) {
          for (long i = 0; i < 1'500'000; ++i) s.other.store(i);
          return fetch_add(s);
      },
      {Progress::obstruction_free, 2'000'000}}},
    {"asks-too-much", {[](State& s) {
         s.kept.reserve(s.kept.max_size() / 2);
         return fetch_add(s);
     }}},
    {"parts-early", {[](State& s) {
         static long ever = 0;
         s.other.store(++ever);
         for (int i = 0; i < 150; ++i) s.word.load();
         return fetch_add(s);
     }}},
    {"reads-clock", {[](State& s) {
         s.other.store(std::chrono::system_clock::now().time_since_epoch().count());
         return fetch_add(s);
     }}},
    {"local-static", {[](State& s) {
         static Memory::Atomic<long> constant{1};
         Memory::Atomic<long> step{constant.load()};
         return s.next.fetch_add(step.load());
     }}},
    {"tag-above", {tagged<0>}},
    {"tag-below", {tagged<16>}},
    {"throws", {[](State& s) {
         const auto [mine, contended] = contended_ticket(s);
         return contended ? throw std::runtime_error("busy") : mine;
     }}},
    {"asserts", {[](State& s) {
         const auto [mine, contended] = contended_ticket(s);
         assert(!contended);
         return mine;
     }}},
    {"prints-and-aborts", {[](State& s) {
         const auto [mine, contended] = contended_ticket(s);
         if (contended) std::fputs("CHECK failed: busy\n", stderr), std::abort();
         return mine;
     }}},
    {"asserts-at-the-end", {[](State& s) {
         s.at_the_end = [](State& end) { assert(end.other.load() == end.highest); };
         const long mine = fetch_add(s);
         s.other.store(mine);
         s.highest = std::max(s.highest, mine);
         return mine;
     }}},
    {"idle-at-the-end", {[](State& s) {
         s.at_the_end = [](State& end) {
             assert(end.other.load() < 2);
             while (end.other.load() != 0) continue;
         };
         s.other.fetch_add(1);
         const long mine = fetch_add(s);
         s.other.fetch_sub(1);
         return mine;
     }}},
    {"loops", {[](State& s) {
         const auto [mine, contended] = contended_ticket(s);
         for (const volatile bool stuck = contended; stuck;) s.kept = {std::make_shared<int>()};
         return mine;
     }}},
    {"real-mutex", {[](State& s) {
         const std::lock_guard guard(s.lock);
         return lost_update(s);
     }}},
    {"loops-at-the-end", {[](State& s) {
         s.at_the_end = [](State& end) {
             while (end.real.load() == 0) continue;
         };
         return fetch_add(s);
     }}},
    {"slow", {[](State& s) {
         for (int i = 0; i < 150; ++i) s.other.load(), std::this_thread::sleep_for(100ms);
         return fetch_add(s);
     }}},
    {"spin-lock", {[](State& s) {
         while (s.other.exchange(1) != 0) continue;
         const long mine = lost_update(s);
         s.other.store(0);
         return mine;
     }}},
    {"real-atomic", {[](State& s) { return s.real.fetch_add(1); }}},
    {"half-real", {[](State& s) {
         const long mine = s.real.fetch_add(1);
         return s.other.fetch_add(1), mine;
     }}},
    {"retries-2000", {retry, {Progress::wait_free, 2000}}},
    {"retries-30000", {retry, {Progress::wait_free, 30'000}}},
    {"wait-free-2000", {fetch_add, {Progress::wait_free, 2000}}},
    {"wait-free-million", {fetch_add, {Progress::wait_free, 1'000'000}}},
    {"relaxed-publication", {[](State& s) {
         constexpr auto relaxed = std::memory_order_relaxed;
         const long mine = s.next.fetch_add(1, relaxed);
         if (const auto* last = s.latest.load(relaxed)) std::ignore = last->read();
         s.latest.store(s.keep(new Memory::Plain<long>(mine)), relaxed);
         return mine;
     }}},
    {"large-frame", {large_frame<1'200'000>}},
    {"huge-frame", {large_frame<17'500'000>}},
    {"recursion", {[](State& s) { return descend(fetch_add(s)); }}},
    {"guard", {[](State& s) {
         struct Guard {
             ~Guard() { state.other.fetch_sub(1); }
             State& state;
         };
         s.other.fetch_add(1);
         const Guard guard{s};
         return fetch_add(s);
     }}},
    {"plain-new", {linked}},
    {"leaks", {[](State& s) {
         const auto [mine, contended] = contended_ticket(s);
         if (contended) s.word.store(reinterpret_cast<std::uint64_t>(new long));
         return mine;
     }}},
    {"use-after-free", {[](State& s) {
         if (Node* last = s.top.load()) last->hint.load();
         auto fresh = std::make_unique<Node>();
         delete s.top.exchange(fresh.get());
         std::ignore = fresh.release();
         return fetch_add(s);
     }}}};

const Subject& chosen() {
    const char* name = std::getenv("SUBJECT");
    static const Subject& subject = subjects.at(name != nullptr ? name : "correct");
    return subject;
}

struct Dispenser {
    explicit Dispenser(std::size_t /*processes*/) {}
    long invoke(ProcessId self, int /*op*/) {
        state.self = self;
        return take(state);
    }

    long (*take)(State&) = chosen().take;
    State state;
};

}  // namespace

std::string stress_a_wrong_dispenser() {
    struct Skipping {
        explicit Skipping(std::size_t /*processes*/) {}
        long invoke(ProcessId /*self*/, int /*op*/) { return next.fetch_add(2); }
        std::atomic<long> next = 0;
    };
    return stress_object<Skipping, Tickets>({{"take", 0}}).failure;
}

Suite chosen_subject() {
    return {object_target<Dispenser, Tickets>("tickets", {{"take", 0}}, chosen().promise)};
}
