#include "atomics.hpp"

#include <llvm/IR/Instructions.h>

#include <string>

#include "hook_builder.hpp"

namespace confree::pass {
namespace {

using namespace llvm;

/// The hooks take and give integers, whatever the type of the atomic.
class AtomicBuilder : public HookBuilder {
public:
    AtomicBuilder(Instruction& instruction, Type* type)
        : HookBuilder(&instruction),
          type_(type),
          word_(getIntNTy(8 * size_of(type)->getZExtValue())) {}

    Value* load(LoadInst& from) {
        return value_of(
            hook(name("load"), {from.getPointerOperand(), order(from.getOrdering())}, word_));
    }

    void store(StoreInst& to) {
        hook(name("store"),
             {to.getPointerOperand(), word_of(to.getValueOperand()), order(to.getOrdering())});
    }

    Value* compare_exchange(AtomicCmpXchgInst& exchange) {
        Value* const expected = in_memory(exchange.getCompareOperand());
        CallInst* const wrote =
            hook(exchange.isWeak() ? "__confree_exchange_weak" : "__confree_exchange_strong",
                 {size_of(type_), exchange.getPointerOperand(), expected,
                  in_memory(exchange.getNewValOperand()), order(exchange.getSuccessOrdering()),
                  order(exchange.getFailureOrdering())},
                 getInt8Ty());
        Value* const old = CreateLoad(type_, expected);
        Value* const pair = CreateInsertValue(UndefValue::get(exchange.getType()), old, 0);
        return CreateInsertValue(pair, CreateIsNotNull(wrote), 1);
    }

    Value* modify(AtomicRMWInst& update) {
        Value* const address = update.getPointerOperand();
        Value* const operand = word_of(update.getValOperand());
        Value* const ordering = order(update.getOrdering());
        const std::string operation = AtomicRMWInst::getOperationName(update.getOperation()).str();
        if (operation == "xchg")
            return value_of(hook(name("exchange"), {address, operand, ordering}, word_));
        for (const char* known : {"add", "sub", "and", "or", "xor", "nand"}) {
            if (operation == known)
                return value_of(
                    hook(name("fetch_" + operation), {address, operand, ordering}, word_));
        }
        if (word_->getIntegerBitWidth() > 64) {
            hook("__confree_refuse_instruction");
            return UndefValue::get(type_);
        }
        return value_of(hook("__confree_modify",
                             {size_of(type_), address, function_for(update),
                              CreateZExt(operand, getInt64Ty()), ordering},
                             getInt64Ty()));
    }

private:
    [[nodiscard]] std::string name(const std::string& operation) const {
        return "__tsan_atomic" + std::to_string(word_->getIntegerBitWidth()) + "_" + operation;
    }
    Value* word_of(Value* value) { return CreateBitOrPointerCast(value, word_); }
    Value* value_of(Value* word) { return CreateBitOrPointerCast(CreateTrunc(word, word_), type_); }

    Value* in_memory(Value* value) {
        BasicBlock& entry = GetInsertBlock()->getParent()->getEntryBlock();
        AllocaInst* const slot = IRBuilder<>(&entry.front()).CreateAlloca(type_);
        slot->setMetadata(scratch, MDNode::get(getContext(), {}));
        CreateStore(value, slot);
        return slot;
    }

    /// A function from the old value and the operand to the new value. It runs the instruction
    /// itself on a local, and so serves minima, maxima, floating point and whatever LLVM adds.
    Function* function_for(const AtomicRMWInst& update) {
        const InsertPointGuard back(*this);
        auto* const type = FunctionType::get(getInt64Ty(), {getInt64Ty(), getInt64Ty()}, false);
        auto* const made =
            Function::Create(type, GlobalValue::InternalLinkage, "confree.modify", module());
        made->addFnAttr(Attribute::DisableSanitizerInstrumentation);
        SetInsertPoint(BasicBlock::Create(getContext(), "", made));
        SetCurrentDebugLocation({});
        Value* const local = CreateAlloca(type_);
        CreateStore(value_of(made->getArg(0)), local);
        CreateAtomicRMW(update.getOperation(), local, value_of(made->getArg(1)), MaybeAlign(),
                        AtomicOrdering::Monotonic);
        CreateRet(CreateZExt(word_of(CreateLoad(type_, local)), getInt64Ty()));
        return made;
    }

    Type* type_;
    Type* word_;
};

}  // namespace

void replace_atomic(Instruction& instruction) {
    Value* result = nullptr;
    if (auto* const load = dyn_cast<LoadInst>(&instruction)) {
        result = AtomicBuilder(*load, load->getType()).load(*load);
    } else if (auto* const store = dyn_cast<StoreInst>(&instruction)) {
        AtomicBuilder(*store, store->getValueOperand()->getType()).store(*store);
    } else if (auto* const exchange = dyn_cast<AtomicCmpXchgInst>(&instruction)) {
        Type* const type = exchange->getNewValOperand()->getType();
        result = AtomicBuilder(*exchange, type).compare_exchange(*exchange);
    } else if (auto* const update = dyn_cast<AtomicRMWInst>(&instruction)) {
        result = AtomicBuilder(*update, update->getType()).modify(*update);
    } else if (auto& fence = cast<FenceInst>(instruction);
               fence.getSyncScopeID() != SyncScope::SingleThread) {
        HookBuilder builder(&fence);
        builder.hook("__tsan_atomic_thread_fence", {builder.order(fence.getOrdering())});
    }
    if (result != nullptr) instruction.replaceAllUsesWith(result);
    instruction.eraseFromParent();
}

}  // namespace confree::pass
