#include "private_locals.hpp"

#include <llvm/ADT/SmallPtrSet.h>
#include <llvm/IR/CFG.h>
#include <llvm/IR/IntrinsicInst.h>

#include "hook_builder.hpp"

namespace confree::pass {
namespace {

using namespace llvm;

bool only_accesses(const Use& use) {
    const User* const user = use.getUser();
    if (isa<StoreInst>(user)) return use.getOperandNo() == StoreInst::getPointerOperandIndex();
    const auto* const call = dyn_cast<CallBase>(user);
    const bool copied =
        call != nullptr && call->isArgOperand(&use) && call->isByValArgument(use.getOperandNo());
    return copied || isa<LoadInst, MemIntrinsic, ICmpInst>(user);
}

/// Walks back from each announcement, and looks for a path that meets an end before any start.
bool may_be_used_out_of_scope(const LocalUses& uses) {
    if (uses.ends.empty()) return false;
    SmallVector<Instruction*> pending(uses.announcements);
    SmallPtrSet<const Instruction*, 32> visited;
    while (!pending.empty()) {
        Instruction* const at = pending.pop_back_val();
        if (is_contained(uses.ends, at)) return true;
        if (is_contained(uses.starts, at) || !visited.insert(at).second) continue;
        if (Instruction* const previous = at->getPrevNode()) {
            pending.push_back(previous);
        } else {
            for (BasicBlock* block : predecessors(at->getParent()))
                pending.push_back(block->getTerminator());
        }
    }
    return false;
}

}  // namespace

void LocalUses::visit(Value& address) {
    for (const Use& use : address.uses()) {
        auto* const user = cast<Instruction>(use.getUser());
        if (is_announcement(user)) {
            announcements.push_back(user);
        } else if (user->isLifetimeStartOrEnd()) {
            const bool start = cast<CallBase>(user)->getIntrinsicID() == Intrinsic::lifetime_start;
            (start ? starts : ends).push_back(user);
        } else if (isa<GetElementPtrInst, BitCastInst>(user)) {
            visit(*user);
        } else if (!only_accesses(use)) {
            escapes = true;
        }
    }
}

bool remove_private_announcements(Function& function) {
    SmallPtrSet<Instruction*, 32> needless;
    for (Instruction& instruction : function.getEntryBlock()) {
        if (!isa<AllocaInst>(instruction)) continue;
        const LocalUses uses(instruction);
        if (!uses.escapes && !may_be_used_out_of_scope(uses))
            needless.insert(uses.announcements.begin(), uses.announcements.end());
    }
    for (Instruction* call : needless) call->eraseFromParent();
    return !needless.empty();
}

}  // namespace confree::pass
