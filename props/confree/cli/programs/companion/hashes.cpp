// The hash of a string is computed by compiled code.
#include "hooks.hpp"

namespace confree::companion {

CONFREE_WRAP("_ZSt11_Hash_bytesPKvmm", std::size_t, hash, const void* bytes, std::size_t size,
             std::size_t seed) {
    announce_read(bytes, size);
    return real_hash(bytes, size, seed);
}

}  // namespace confree::companion
