// Atomic instructions, which the simulator performs in the program's place.
#pragma once

#include <llvm/IR/Instruction.h>

namespace confree::pass {

/// Replaces a fence, or an atomic load, store or read-modify-write, with the call of its hook.
void replace_atomic(llvm::Instruction& instruction);

}  // namespace confree::pass
