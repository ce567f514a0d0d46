// The standard library counts the owners of an exception with atomics that no hook sees.
#include <exception>

#include "hooks.hpp"

namespace confree::companion {

void share(const void* object) asm("__confree_share");

CONFREE_WRAP("_ZNSt15__exception_ptr13exception_ptr10_M_releaseEv", void, release, void** pointer) {
    if (*pointer != nullptr) share(*pointer);
    real_release(pointer);
}

// The end of a handler lets go of its exception too.
CONFREE_WRAP("__cxa_end_catch", void, end_catch, void) {
    static_cast<void>(std::current_exception());
    real_end_catch();
}

}  // namespace confree::companion
