#include "lifetimes.hpp"

#include <llvm/IR/InstIterator.h>
#include <llvm/Transforms/Utils/EscapeEnumerator.h>

#include <utility>

#include "hook_builder.hpp"
#include "private_locals.hpp"

namespace confree::pass {
namespace {

using namespace llvm;

constexpr const char* begins = "__confree_local_begins";
constexpr const char* ends = "__confree_local_ends";

/// Clang names a local as the source does, and adds a suffix after a dot to tell copies apart. The
/// name of a temporary has `.tmp`.
Value* name_of(HookBuilder& builder, const AllocaInst& local) {
    const StringRef name = local.getName().contains(".tmp") ? "" : local.getName().split('.').first;
    const std::string symbol = "confree.name." + name.str();
    if (GlobalVariable* const known = builder.module().getNamedGlobal(symbol)) return known;
    return builder.CreateGlobalString(name, symbol);
}

void announce_local(const char* hook, AllocaInst& local, Instruction* before) {
    HookBuilder builder(before);
    const auto each = builder.module().getDataLayout().getTypeAllocSize(local.getAllocatedType());
    Value* const count = builder.CreateZExtOrTrunc(local.getArraySize(), builder.getInt64Ty());
    Value* const size = builder.CreateMul(count, builder.getInt64(each.getKnownMinValue()));
    builder.hook(hook, {&local, size, name_of(builder, local)});
}

/// Without its markers, no other local of the frame is given the same bytes.
void replace_markers(const char* hook, AllocaInst& local, ArrayRef<Instruction*> markers) {
    for (Instruction* marker : markers) {
        announce_local(hook, local, marker);
        marker->eraseFromParent();
    }
}

/// An array of variable length ends where the stack pointer is put back.
void end_variable_arrays(Function& function) {
    for (Instruction& instruction : instructions(function)) {
        auto* const call = dyn_cast<CallBase>(&instruction);
        if (call != nullptr && call->getIntrinsicID() == Intrinsic::stackrestore)
            HookBuilder(call).hook("__confree_frame_ends", {call->getArgOperand(0)});
    }
}

}  // namespace

void announce_lifetimes(Function& function) {
    SmallVector<std::pair<AllocaInst*, LocalUses>, 4> locals;
    for (Instruction& instruction : instructions(function)) {
        auto* const local = dyn_cast<AllocaInst>(&instruction);
        if (local == nullptr || local->hasMetadata(scratch)) continue;
        LocalUses uses(*local);
        if (uses.escapes || !uses.announcements.empty())
            locals.emplace_back(local, std::move(uses));
    }
    if (locals.empty()) return;

    SmallVector<AllocaInst*> ending_with_frame;
    for (auto& [local, uses] : locals) {
        if (uses.starts.empty()) announce_local(begins, *local, local->getNextNode());
        if (uses.ends.empty() && local->isStaticAlloca()) ending_with_frame.push_back(local);
        replace_markers(begins, *local, uses.starts);
        replace_markers(ends, *local, uses.ends);
    }
    end_variable_arrays(function);
    EscapeEnumerator exits(function, "confree.unwind");  // Returns and exceptions alike.
    while (IRBuilder<>* const exit = exits.Next()) {
        Instruction* const last = &*exit->GetInsertPoint();
        for (AllocaInst* local : ending_with_frame) announce_local(ends, *local, last);
        HookBuilder builder(last);
        builder.hook("__confree_frame_ends",
                     {builder.CreateIntrinsic(Intrinsic::addressofreturnaddress,
                                              {builder.byte_pointer()}, {})});
    }
}

}  // namespace confree::pass
