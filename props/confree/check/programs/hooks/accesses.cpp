// What the compiler announces: plain accesses, the lives of locals, and code that it cannot follow.
#include "hooks.hpp"

namespace confree::check::detail {
namespace {

template <Use How, std::size_t Size>
void access(const void* pointer) {
    const auto address = reinterpret_cast<std::uintptr_t>(pointer);
    if (How == Use::read && Size <= Shadow::word_bytes && world().memory.is_recent(address, Size))
        return world().steps.before_plain_access();
    if (address % Shadow::word_bytes + Size > Shadow::word_bytes)
        return world().memory.touch(pointer, Size, How);
    world().memory.touch_word<How>(address, Size);
}

template <Use How>
void access_range(const void* address, std::size_t size) {
    world().memory.touch(address, size, How);
}

template <std::size_t Size>
void hook_size(Hooks& hooks) {
    const std::string start = "__tsan_{,unaligned_}{,volatile_}";
    hooks.plain<access<Use::read, Size>>(start + "read" + std::to_string(Size));
    hooks.plain<access<Use::write, Size>>(start + "{write,read_write}" + std::to_string(Size));
}

/// A destructor begins by setting the table that the object has already.
void set_virtual_table(void* const* slot, void* table) {
    world().memory.touch(slot, sizeof(table), *slot == table ? Use::read : Use::write);
}

void begin_local(std::uintptr_t address, std::size_t size, const char* name) {
    if (world().idle) return;
    if (world().narrating()) world().wording.note_local(address, size, name);
    world().memory.stacks.begin_local(address, size);
}

void end_local(std::uintptr_t address, std::size_t size, const char* name) {
    if (world().idle) return;
    if (world().narrating()) world().wording.note_local(address, size, name);
    world().memory.end_local(address, size);
}

void end_frame(std::uintptr_t top) {
    if (world().idle) return;
    world().memory.forget_recent();
    world().memory.stacks.end_frames_below(top);
}

void refuse_assembly() {
    if (!world().idle) world().refuse("has assembly that touches memory");
}

void refuse_instruction() {
    if (!world().idle)
        world().refuse("has an intrinsic whose accesses the simulator cannot follow");
}

}  // namespace

void hook_accesses(Hooks& hooks) {
    hook_size<1>(hooks);
    hook_size<2>(hooks);
    hook_size<4>(hooks);
    hook_size<8>(hooks);
    hook_size<16>(hooks);
    hooks.plain<access_range<Use::read>>("__tsan_read_range");
    hooks.plain<access_range<Use::write>>("__tsan_write_range");
    hooks.plain<access<Use::read, sizeof(void*)>>("__tsan_vptr_read");
    hooks.plain<set_virtual_table>("__tsan_vptr_update");

    hooks.plain<begin_local>("__confree_local_begins");
    hooks.plain<end_local>("__confree_local_ends");
    hooks.plain<end_frame>("__confree_frame_ends");
    hooks.plain<refuse_assembly>("__confree_refuse_assembly");
    hooks.plain<refuse_instruction>("__confree_refuse_instruction");

    hooks.bare(
        "__tsan_{init,func_entry,func_exit,atomic_signal_fence,ignore_thread_begin,"
        "ignore_thread_end} __gcov_{init,exit,dump,reset,merge_add}",
        do_nothing);
    // The driver asks GCC for this check only because of the temporaries that it brings.
    hooks.bare("__ubsan_handle_type_mismatch_v1", do_nothing);
    // A race detector needs these hints because it does not know the memory model.
    hooks.bare(
        "__tsan_{acquire,release} __tsan_mutex_{create,destroy} "
        "__tsan_mutex_{pre,post}_{lock,unlock,signal,divert} "
        "Annotate{HappensBefore,HappensAfter,BenignRace,BenignRaceSized,ExpectRace,"
        "FlushExpectedRaces,FlushState,NewMemory,NoOp,ThreadName,TraceMemory,"
        "EnableRaceDetection,MutexIsNotPHB,MutexIsUsedAsCondVar,PublishMemoryRange,"
        "UnpublishMemoryRange,MemoryIsInitialized,MemoryIsUninitialized} "
        "AnnotateIgnore{Reads,Writes,Sync}{Begin,End} AnnotateCondVar{Signal,SignalAll,Wait} "
        "AnnotateRWLock{Create,CreateStatic,Destroy,Acquired,Released} "
        "AnnotatePCQ{Create,Destroy,Put,Get} "
        "AnnotateBarrier{Init,WaitBefore,WaitAfter,Destroy}",
        do_nothing);
}

}  // namespace confree::check::detail
