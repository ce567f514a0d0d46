// For the comparison with Relacy in docs/measurements.md: 3 threads and 102 accesses.
#include <array>
#include <atomic>
#include <thread>

namespace {

std::array<std::atomic<int>, 3> cells;

void take_part(int p) {
    for (int i = 0; i < 34; ++i) {
        auto& cell = cells[(p + i) % 3];
        i % 2 == 0 ? cell.store(p * 34 + i + 1) : static_cast<void>(cell.load());
    }
}

}  // namespace

int main() {
    std::array threads{std::thread(take_part, 0), std::thread(take_part, 1),
                       std::thread(take_part, 2)};
    for (auto& thread : threads) thread.join();
}
