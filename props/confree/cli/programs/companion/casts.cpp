// A dynamic_cast reads the object's pointer to its virtual table, in compiled code.
#include "hooks.hpp"

namespace confree::companion {

CONFREE_WRAP("__dynamic_cast", void*, cast, const void* object, const void* from, const void* to,
             std::ptrdiff_t offset) {
    announce_read(object, sizeof(void*));
    return real_cast(object, from, to, offset);
}

}  // namespace confree::companion
