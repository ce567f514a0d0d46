// Joining or detaching a std::thread clears its id, in compiled code.
#include <thread>

#include "hooks.hpp"

namespace confree::companion {

CONFREE_WRAP("_ZNSt6thread4joinEv", void, join, std::thread& thread) {
    real_join(thread);
    write(thread);
}

CONFREE_WRAP("_ZNSt6thread6detachEv", void, detach, std::thread& thread) {
    write(thread);
    real_detach(thread);
}

}  // namespace confree::companion
