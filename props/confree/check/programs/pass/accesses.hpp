// Tells the simulator of each access that a function makes.
#pragma once

#include <llvm/IR/Function.h>

namespace confree::pass {

/// Runs before the optimiser, which may merge, move or remove accesses. It keeps each call of a
/// hook in its place, so the simulator sees what the source says at every level of optimisation.
void announce_accesses(llvm::Function& function);

}  // namespace confree::pass
