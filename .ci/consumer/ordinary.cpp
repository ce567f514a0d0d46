// For confree-c++. It needs no newer C++ than the compiler's default.
#include <atomic>
#include <thread>

int main() {
    std::atomic<int> count(0);
    std::thread other([&] { ++count; });
    ++count;
    other.join();
    return count - 2;
}
