// Tells the simulator when the life of a local begins and ends.
#pragma once

#include <llvm/IR/Function.h>

namespace confree::pass {

/// Runs after the optimiser, when the only locals left in memory are those that need to be there.
void announce_lifetimes(llvm::Function& function);

}  // namespace confree::pass
