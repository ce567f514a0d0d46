// In some releases of libstdc++, a load of an atomic shared_ptr ends with a relaxed unlock, which
// by the C++ memory model races with the next store. The standard promises that there is no race,
// so the relaxed orders of that header are made seq_cst.
#pragma once
#pragma GCC system_header

#include <bits/atomic_base.h>
#include <bits/shared_ptr.h>

#pragma GCC diagnostic push
#ifndef __clang__
#pragma GCC diagnostic ignored "-Winvalid-memory-model"
#endif
#define memory_order_relaxed memory_order_seq_cst
#include_next <bits/shared_ptr_atomic.h>
#undef memory_order_relaxed
#pragma GCC diagnostic pop
