// The world of a whole program, whose data and heap are put back before each run.
#pragma once

#include <confree/check/programs/run/world.hpp>

namespace confree::check::detail {

class ProgramWorld final : public World {
public:
    ProgramWorld(const Image& loaded, const BuiltProgram& built)
        : World(loaded, built, {.hooked = true, .whole_program = true}) {}

    void begin_run(std::size_t processes) override;
    void end_run(Execution& execution) override;

    void* allocate(std::size_t size, std::size_t alignment) override;
    void release(void* pointer) override;
    std::size_t size_of(void* pointer) override { return live_block(pointer).size; }
    /// The text is kept, and not shown.
    void print(int descriptor, const std::string& text) override;

private:
    bool reuses_blocks();
    Heap::Block& live_block(void* pointer);
    void add_last_place(Violation& found, const Execution& execution);

    std::size_t threads_before_ = limits::processes;  // Those that may have used the heap.
};

}  // namespace confree::check::detail
