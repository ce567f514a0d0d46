// Linked into each program, beside its standard library, to show the simulator what that hides.
#include <exception>

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's names for a function that it wraps.
extern "C" {

void __confree_share(const void* object);
void __real__ZNSt15__exception_ptr13exception_ptr10_M_releaseEv(void** pointer);
void __real___cxa_end_catch();

void __wrap__ZNSt15__exception_ptr13exception_ptr10_M_releaseEv(void** pointer) {
    if (*pointer != nullptr) __confree_share(*pointer);
    __real__ZNSt15__exception_ptr13exception_ptr10_M_releaseEv(pointer);
}

// The end of a handler lets go of its exception too.
void __wrap___cxa_end_catch() {
    static_cast<void>(std::current_exception());
    __real___cxa_end_catch();
}
}
// NOLINTEND(bugprone-reserved-identifier)
