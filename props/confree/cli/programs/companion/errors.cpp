// The text of a standard exception is read and assigned by compiled code.
#include <stdexcept>

#include "hooks.hpp"

namespace confree::companion {
namespace {

/// It follows the pointer to the virtual table, which an assignment leaves alone.
const void*& text_of(std::exception& error) { return reinterpret_cast<const void**>(&error)[1]; }

}  // namespace

#define CONFREE_WRAP_ERROR(CLASS, NAME)                                                       \
    CONFREE_WRAP("_ZNKSt" CLASS "4whatEv", const char*, NAME##_text, std::exception& error) { \
        read(text_of(error));                                                                 \
        return real_##NAME##_text(error);                                                     \
    }                                                                                         \
    CONFREE_WRAP("_ZNSt" CLASS "aSERKS_", void*, NAME##_copy, std::exception& to,             \
                 std::exception& from) {                                                      \
        read(text_of(from));                                                                  \
        write(text_of(to));                                                                   \
        return real_##NAME##_copy(to, from);                                                  \
    }                                                                                         \
    CONFREE_WRAP("_ZNSt" CLASS "aSEOS_", void*, NAME##_move, std::exception& to,              \
                 std::exception& from) {                                                      \
        write(text_of(from));                                                                 \
        write(text_of(to));                                                                   \
        return real_##NAME##_move(to, from);                                                  \
    }

CONFREE_WRAP_ERROR("13runtime_error", runtime)
CONFREE_WRAP_ERROR("11logic_error", logic)

}  // namespace confree::companion
