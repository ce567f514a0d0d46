#include <atomic>
#include <cassert>
#include <thread>

int letter;
std::atomic<bool> full;

int main() {
    std::thread reader([] { assert(!full.load(std::memory_order_relaxed) || letter == 42); });
    letter = 42;
    full.store(true, std::memory_order_release);
    reader.join();
}
