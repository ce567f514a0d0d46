// Inline assembly and the intrinsics of x86, whose accesses the pass cannot announce.
#pragma once

#include <llvm/IR/InstrTypes.h>

namespace confree::pass {

/// Whether it has a naked function, or instructions outside any function.
bool has_functions_in_assembly(const llvm::Module& module);

/// If the call is a fence, it is given a hook. If it touches memory that may be shared, a run that
/// reaches it is refused. Any other call is left as it is.
void guard_machine_code(llvm::CallBase& call, llvm::function_ref<bool(llvm::Value*)> may_be_shared);

}  // namespace confree::pass
