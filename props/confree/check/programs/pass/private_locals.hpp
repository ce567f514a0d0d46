// Locals that no other thread can reach, and whose accesses thus need no announcement.
#pragma once

#include <llvm/ADT/SmallVector.h>
#include <llvm/IR/Function.h>
#include <llvm/IR/Instructions.h>

namespace confree::pass {

/// What a function does with the address of one of its locals, and with those derived from it.
struct LocalUses {
    explicit LocalUses(llvm::Value& local) { visit(local); }

    /// Whether the address is stored, passed on, or used in any other way than to access the local.
    bool escapes = false;
    llvm::SmallVector<llvm::Instruction*> announcements;
    llvm::SmallVector<llvm::Instruction*> starts;  ///< The markers of its lifetime.
    llvm::SmallVector<llvm::Instruction*> ends;

private:
    void visit(llvm::Value& address);
};

/// Before inlining, the address of most locals escapes to some member function. This removes the
/// announcements of those that have since become private, unless they may be used out of their
/// scope. Returns whether it has removed any.
bool remove_private_announcements(llvm::Function& function);

}  // namespace confree::pass
