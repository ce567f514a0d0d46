#include "out_of_memory.hpp"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cstdlib>
#include <new>
#include <string_view>

#include "containment.hpp"
#include "output_suppression.hpp"

namespace confree::check::detail {
namespace {

std::new_handler outer_new_handler = nullptr;
std::string final_output;
pid_t final_output_owner = 0;  // A forked worker must not write it too.

void write_unbuffered(int file, std::string_view text) {
    [[maybe_unused]] const auto written = write(file, text.data(), text.size());
}

void on_failed_allocation() {
    if (outer_new_handler != nullptr) return outer_new_handler();
    const Containment* const state = Containment::find();
    if (state != nullptr && state->run.input != nullptr) exit_if_memory_is_short();
    throw std::bad_alloc();
}

}  // namespace

void catch_lack_of_memory() { outer_new_handler = std::set_new_handler(on_failed_allocation); }

// The simulator's largest allocation doubles a buffer that it has filled.
void exit_if_memory_is_short() {
    constexpr std::size_t margin = 64 << 20;
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    const std::size_t plenty = 2 * (static_cast<std::size_t>(usage.ru_maxrss) << 10) + margin;
    void* room = mmap(nullptr, plenty, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (room == MAP_FAILED) exit_for_lack_of_memory();
    munmap(room, plenty);
}

void exit_for_lack_of_memory() {
    if (final_output_owner == 0 || final_output_owner == getpid()) {
        write_unbuffered(OutputSuppression::real_stdout(), final_output);
        write_unbuffered(OutputSuppression::real_stderr(),
                         "confree: the simulator has run out of memory, so there is no verdict. "
                         "Give it more, or make the runs shorter.\n");
    }
    std::_Exit(2);
}

void set_output_on_lack_of_memory(std::string text) {
    final_output = std::move(text);
    final_output_owner = getpid();
}

}  // namespace confree::check::detail
