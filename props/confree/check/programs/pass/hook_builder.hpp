// Calls of the simulator's hooks, as the pass inserts them.
#pragma once

#include <llvm/Config/llvm-config.h>
#include <llvm/IR/IRBuilder.h>
#include <llvm/IR/Module.h>

#include <string>

namespace confree::pass {

/// The attribute of an *announcement*: a call that tells the simulator of a plain access, whose
/// address is its first argument. The access itself stays in the code.
inline constexpr const char* announcement = "confree-announcement";
/// The metadata of a local that the pass has added, to hand a value to a hook.
inline constexpr const char* scratch = "confree.scratch";

inline bool is_announcement(const llvm::User* user) {
    const auto* call = llvm::dyn_cast<llvm::CallInst>(user);
    return call != nullptr && call->hasFnAttr(announcement);
}

class HookBuilder : public llvm::IRBuilder<> {
public:
    /// Inserts before that instruction, with its line of source.
    explicit HookBuilder(llvm::Instruction* before) : IRBuilder(before) {}

    llvm::Module& module() { return *GetInsertBlock()->getModule(); }

    /// A null `result` is void. Each pointer among the arguments is passed as a `void*`.
    llvm::CallInst* hook(const std::string& name, llvm::ArrayRef<llvm::Value*> given = {},
                         llvm::Type* result = nullptr) {
        llvm::SmallVector<llvm::Value*> arguments;
        llvm::SmallVector<llvm::Type*> types;
        for (llvm::Value* value : given) {
            const bool pointer = value->getType()->isPointerTy();
            arguments.push_back(pointer ? CreatePointerCast(value, byte_pointer()) : value);
            types.push_back(arguments.back()->getType());
        }
        auto* type =
            llvm::FunctionType::get(result != nullptr ? result : getVoidTy(), types, false);
        llvm::CallInst* call = CreateCall(module().getOrInsertFunction(name, type), arguments);
        call->addFnAttr(llvm::Attribute::NoUnwind);
        call->addFnAttr(llvm::Attribute::NoMerge);  // A merged call would have no line of source.
        return call;
    }
    void announce(const std::string& name, llvm::ArrayRef<llvm::Value*> arguments) {
        hook(name, arguments)->addFnAttr(llvm::Attribute::get(getContext(), announcement));
    }

    llvm::ConstantInt* size_of(llvm::Type* type) {
        return getInt64(module().getDataLayout().getTypeStoreSize(type).getKnownMinValue());
    }
    /// As the `__ATOMIC_` constants number it.
    llvm::Value* order(llvm::AtomicOrdering given) {
        return getInt32(static_cast<int>(llvm::toCABI(given)));
    }
    llvm::Value* pointer_to([[maybe_unused]] llvm::Type* type, llvm::Value* address) {
#if LLVM_VERSION_MAJOR >= 17
        return address;
#else
        return CreatePointerCast(address, type->getPointerTo());
#endif
    }
    llvm::Type* byte_pointer() {
#if LLVM_VERSION_MAJOR >= 17
        return getPtrTy();
#else
        return getInt8PtrTy();
#endif
    }
};

}  // namespace confree::pass
