#include "accesses.hpp"

#include <llvm/ADT/SmallPtrSet.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>

#include <string>

#include "atomics.hpp"
#include "hook_builder.hpp"
#include "machine_code.hpp"
#include "private_locals.hpp"

namespace confree::pass {
namespace {

using namespace llvm;

/// The attributes with which an unused call would be removed, along with the reads that it makes.
#if LLVM_VERSION_MAJOR >= 16
constexpr Attribute::AttrKind purity[]{Attribute::Memory};
#else
constexpr Attribute::AttrKind purity[]{Attribute::ReadOnly, Attribute::ReadNone,
                                       Attribute::ArgMemOnly};
#endif

/// The class of the object at that address, if the code names it.
StructType* class_at(Value* address) {
    for (Value* at = address;; at = cast<BitCastOperator>(at)->getOperand(0)) {
        if (auto* const local = dyn_cast<AllocaInst>(at))
            return dyn_cast<StructType>(local->getAllocatedType());
        if (auto* const global = dyn_cast<GlobalVariable>(at))
            return dyn_cast<StructType>(global->getValueType());
        if (auto* const member = dyn_cast<GEPOperator>(at))
            return dyn_cast<StructType>(member->getResultElementType());
        if (!isa<BitCastOperator>(at)) return nullptr;
    }
}

// A copy of a base class reads its tail padding too, where a member of the derived class may lie.
// For a class whose padding can be used so, Clang has a second type without it, named `T.base`.
Value* size_without_tail(HookBuilder& builder, MemTransferInst& copy) {
    StructType* const whole = class_at(copy.getRawDest());
    if (whole == nullptr || !whole->hasName() || builder.size_of(whole) != copy.getLength())
        return copy.getLength();
    StructType* const base =
        StructType::getTypeByName(builder.getContext(), whole->getName().str() + ".base");
    return base != nullptr ? builder.size_of(base) : copy.getLength();
}

bool is_virtual_table(Value* value) {
    return isa<Constant>(value) && value->getType()->isPointerTy() &&
           getUnderlyingObject(value)->getName().take_front(4) == "_ZTV";
}

// The padding of a temporary would show what an earlier run has left on the stack, and it becomes
// part of an atomic's value. -ftrivial-auto-var-init fills only the locals that have a name.
void clear_small_objects(Function& function) {
    constexpr std::uint64_t small = 64;
    SmallVector<AllocaInst*> objects;
    for (Instruction& instruction : function.getEntryBlock()) {
        auto* const local = dyn_cast<AllocaInst>(&instruction);
        if (local != nullptr && local->getAllocatedType()->isStructTy()) objects.push_back(local);
    }
    for (AllocaInst* local : objects) {
        const std::uint64_t size =
            HookBuilder(local).size_of(local->getAllocatedType())->getZExtValue();
        if (size < 2 || size > small) continue;
        auto starts = LocalUses(*local).starts;
        if (starts.empty()) starts.push_back(local);
        for (Instruction* start : starts) {
            HookBuilder builder(start->getNextNode());
            Type* const word = builder.getIntNTy(8 * size);
            builder.CreateAlignedStore(Constant::getNullValue(word),
                                       builder.pointer_to(word, local), local->getAlign());
        }
    }
}

// An argument on the stack lies in the caller's frame, whose next call may put anything there. So
// one whose address escapes is copied into a local, which has a life of its own.
void copy_escaping_arguments(Function& function) {
    for (Argument& argument : function.args()) {
        if (!argument.hasByValAttr() || !LocalUses(argument).escapes) continue;
        HookBuilder builder(&function.getEntryBlock().front());
        Type* const type = argument.getParamByValType();
        AllocaInst* const copy = builder.CreateAlloca(type);
        copy->setAlignment(std::max(copy->getAlign(), argument.getParamAlign().valueOrOne()));
        copy->takeName(&argument);
        argument.replaceAllUsesWith(copy);
        builder.CreateMemCpy(copy, copy->getAlign(), &argument, argument.getParamAlign(),
                             builder.size_of(type));
    }
}

class Announcer {
public:
    explicit Announcer(Function& function) {
        for (Instruction& instruction : instructions(function)) {
            instructions_.push_back(&instruction);
            if (isa<AllocaInst>(instruction) && !LocalUses(instruction).escapes)
                private_.insert(&instruction);
        }
    }

    void run() {
        for (Instruction* instruction : instructions_) {
            HookBuilder builder(instruction);
            if (instruction->isAtomic()) {
                replace_atomic(*instruction);
            } else if (auto* const load = dyn_cast<LoadInst>(instruction)) {
                access(builder, "read", load->getPointerOperand(),
                       builder.size_of(load->getType()));
            } else if (auto* const store = dyn_cast<StoreInst>(instruction)) {
                visit_store(builder, *store);
            } else if (auto* const call = dyn_cast<CallBase>(instruction)) {
                visit_call(builder, *call);
            }
        }
    }

private:
    bool may_be_shared(Value* address) const {
        const Value* const object = getUnderlyingObject(address, 0);
        const auto* const global = dyn_cast<GlobalVariable>(object);
        return !private_.contains(object) && (global == nullptr || !global->isConstant()) &&
               address->getType()->getPointerAddressSpace() == 0;
    }

    void access(HookBuilder& builder, const std::string& verb, Value* address, Value* size) const {
        if (!may_be_shared(address)) return;
        const auto* const known = dyn_cast<ConstantInt>(size);
        if (known != nullptr && known->getValue().isPowerOf2() && known->getZExtValue() <= 16) {
            builder.announce("__tsan_" + verb + std::to_string(known->getZExtValue()), {address});
        } else {
            builder.announce("__tsan_" + verb + "_range",
                             {address, builder.CreateZExtOrTrunc(size, builder.getInt64Ty())});
        }
    }

    void visit_store(HookBuilder& builder, StoreInst& store) const {
        Value* const address = store.getPointerOperand();
        Value* const value = store.getValueOperand();
        if (!is_virtual_table(value))
            return access(builder, "write", address, builder.size_of(value->getType()));
        if (may_be_shared(address)) builder.announce("__tsan_vptr_update", {address, value});
    }

    void visit_call(HookBuilder& builder, CallBase& call) const {
        if (auto* const copy = dyn_cast<MemTransferInst>(&call))
            access(builder, "read", copy->getRawSource(), size_without_tail(builder, *copy));
        if (auto* const fill = dyn_cast<MemIntrinsic>(&call))
            return access(builder, "write", fill->getRawDest(), fill->getLength());
        if (call.isInlineAsm() || isa<IntrinsicInst>(call)) {
            visit_coroutine(builder, call);
            return guard_machine_code(call, [this](Value* at) { return may_be_shared(at); });
        }
        Function* const callee = call.getCalledFunction();
        for (const auto attribute : purity) {
            call.removeFnAttr(attribute);
            if (callee != nullptr) callee->removeFnAttr(attribute);
        }
        for (unsigned at = 0; at < call.arg_size(); ++at) {
            if (call.isByValArgument(at))
                access(builder, "read", call.getArgOperand(at),
                       builder.size_of(call.getParamByValType(at)));
        }
    }

    // The accesses to a coroutine's frame are made after this pass. Its first word stands for them.
    void visit_coroutine(HookBuilder& builder, CallBase& call) const {
        const Intrinsic::ID kind = call.getIntrinsicID();
        const bool reads = kind == Intrinsic::coro_resume || kind == Intrinsic::coro_destroy ||
                           kind == Intrinsic::coro_done;
        if (reads) access(builder, "read", call.getArgOperand(0), builder.getInt64(8));
        if (kind != Intrinsic::coro_save) return;
        Value* const frame = builder.CreateIntrinsic(Intrinsic::coro_frame, ArrayRef<Type*>(), {});
        access(builder, "write", frame, builder.getInt64(8));
    }

    SmallVector<Instruction*, 64> instructions_;
    SmallPtrSet<const Value*, 32> private_;
};

}  // namespace

void announce_accesses(Function& function) {
    for (const auto attribute : purity) function.removeFnAttr(attribute);
    // With -fsanitize=thread, ThreadSanitizer's own pass runs later, and must add nothing.
    function.addFnAttr(Attribute::DisableSanitizerInstrumentation);
    copy_escaping_arguments(function);
    Announcer(function).run();
    clear_small_objects(function);
}

}  // namespace confree::pass
