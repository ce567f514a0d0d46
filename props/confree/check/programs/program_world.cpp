#include "program_world.hpp"

#include <fmt/format.h>
#include <sys/mman.h>
#include <unistd.h>
#include <confree/check/cases/memory_models.hpp>
#include <confree/check/cases/properties.hpp>

#include <algorithm>
#include <cstring>

namespace confree::check::detail {
namespace {

/// What an earlier run has left must not show. The first page gets a pattern, and the rest zeros,
/// which the kernel gives more cheaply for many pages.
void wipe(char* block, std::size_t size) {
    constexpr std::size_t page = 4096;
    constexpr std::size_t many_pages = 64 * page;
    const std::size_t filled = std::min(size, page);
    std::memset(block, 0xBE, filled);
    char* const end = block + size;
    char* first_page = end;
    char* last_page = end;
    if (size >= many_pages) {
        first_page = block + 2 * page - reinterpret_cast<std::uintptr_t>(block) % page;
        last_page = end - reinterpret_cast<std::uintptr_t>(end) % page;
        madvise(first_page, last_page - first_page, MADV_DONTNEED);
    }
    std::fill(block + filled, first_page, 0);
    std::fill(last_page, end, 0);
}

}  // namespace

// The addresses of blocks are those of the revision, since a program may hash them.
void ProgramWorld::begin_run(std::size_t /*processes*/) {
    image.restore();
    World::begin_run(1);
    memory.heap.reset(std::exchange(threads_before_, limits::processes), revision() > 1);
}

void ProgramWorld::end_run(Execution& execution) {
    threads_before_ = thread_count();
    World::end_run(execution);
    for (CallRecord& call : execution.calls) call.result = "null";
    execution.printed.swap(process.output);
    for (Violation& found : execution.violations) add_last_place(found, execution);
    if (!execution.violations.empty() || execution.exhausted) return;
    execution.exited = process.exited_at || simulator.threads().live() == 0;
    if (!execution.exited) report(execution.violations, wording.deadlock());
}

/// A fault that no hook has reported, such as a bad access, does not know its line of source.
void ProgramWorld::add_last_place(Violation& found, const Execution& execution) {
    if (process.halted || found.steps.empty()) return;
    const Place last = threads[execution.steps[found.steps.front()].process].place;
    if (const auto at = places.at(last); !at.empty())
        found.witness += " It was last seen" + at + ".";
}

/// Blocks that stay freed show a use after free, and blocks that come back at once show ABA. Which
/// it is, the schedule says, once for each thread.
bool ProgramWorld::reuses_blocks() {
    constexpr std::size_t plenty = 64 << 20;
    ProgramThread& thread = me();
    if (memory.heap.used_by(thread.id) > plenty) return true;
    if (process.alone) return false;
    // In revision 1, this choice is a step only in the C++ model.
    if (revision() == 1 && !memory_of(simulator.setup().input).has_graph) return false;
    if (!thread.reuses_blocks) {
        thread.reuses_blocks = steps.choose(2) != 0;
        steps.say([&] {
            return std::string(*thread.reuses_blocks
                                   ? "allocates, and from now on gets back the blocks that it frees"
                                   : "allocates");
        });
    }
    return *thread.reuses_blocks;
}

void* ProgramWorld::allocate(std::size_t size, std::size_t alignment) {
    constexpr std::size_t impossible = std::size_t{1} << 47;
    if (size >= impossible) {
        errno = ENOMEM;
        return nullptr;
    }
    // The reserve serves only when the heap is full, which here ends the search. To clear its 70 KB
    // would take a tenth of a short run.
    if (process.alone && revision() > 1 && image.makes_exception_reserve(caller.code))
        return nullptr;
    const std::size_t multiple = std::max(alignment, alignof(std::max_align_t));
    Heap& heap = memory.heap;
    Heap::Block* block = nullptr;
    if (heap.spare(me().id, size, multiple) != nullptr && reuses_blocks()) {
        block = heap.spare(me().id, size, multiple);
        heap.reuse(*block, {me().id, me().place}, size);
    } else {
        block = heap.allocate({me().id, me().place}, size, multiple);
    }
    if (block == nullptr) {
        refuse(fmt::format(
            "needs more memory than there is, or than the {} MiB that a thread may allocate",
            Heap::range >> 20));
    }
    block->has_own_alignment = alignment > 1;
    memory.note_allocation(*block);
    wipe(reinterpret_cast<char*>(block->address), size);
    return reinterpret_cast<void*>(block->address);
}

Heap::Block& ProgramWorld::live_block(void* pointer) {
    const auto address = reinterpret_cast<std::uintptr_t>(pointer);
    Heap::Block* block = memory.heap.block_at(address);
    if (block == nullptr || block->address != address)
        fail(builtin::exception, "freed" + places.at(me().place) + " what was never allocated");
    if (block->is_freed)
        fail(builtin::use_after_free, wording.use_after_free("freed again", *block));
    return *block;
}

void ProgramWorld::release(void* pointer) {
    Heap::Block& block = live_block(pointer);
    // A lock that another thread holds shows as a race or a use after free, when it is released.
    const auto require_not_held = [&](const Location& location) {
        if (!has(location.holders, me().id)) return false;
        fail(builtin::exception,
             "freed a block" + places.at(me().place) + " with a lock that it still holds");
    };
    if (memory.shadow.has_locations())
        memory.shadow.drop_locations_if(block.address, block.size, require_not_held);
    memory.note_free(block);
    memory.heap.release(block, {me().id, me().place});
}

// The order of the output is a result, so the searches must know that it has one.
void ProgramWorld::print(int descriptor, const std::string& text) {
    constexpr std::size_t most = 16 << 20;
    if (process.output.size() + process.errors.size() > most)
        refuse(fmt::format("prints more than {} MiB in one run", most >> 20));
    if (descriptor == STDOUT_FILENO) {
        steps.update(process.standard_output,
                     {{Manner::Kind::modify, Order::relaxed, Order::relaxed}});
        steps.say([] { return std::string("prints"); });
    }
    (descriptor == STDOUT_FILENO ? process.output : process.errors) += text;
}

}  // namespace confree::check::detail
