#include "machine_code.hpp"

#include <llvm/IR/InlineAsm.h>
#include <llvm/Support/Regex.h>

#include <algorithm>

#include "hook_builder.hpp"

namespace confree::pass {
namespace {

using namespace llvm;

bool matches(const char* pattern, StringRef text) {
    return Regex(pattern, Regex::IgnoreCase).match(text);
}

void add_fence(CallBase& call, AtomicOrdering order) {
    HookBuilder builder(&call);
    builder.hook("__confree_machine_fence", {builder.order(order)});
}

/// A directive that emits data may be any instruction, unless its bytes are known: those of pause,
/// rdtsc, rdtscp and xgetbv.
bool touches_no_memory(StringRef statement) {
    if (matches("^\\.byte[ \t]+(0xf3, *0x90|0x0?f, *0x31|0x0?f, *0x0?1, *0x(f9|d0))$", statement))
        return true;
    if (statement.front() == '.')
        return !matches("^\\.(byte|short|word|int|long|quad)[ \t]", statement);
    return matches(
        "^((prefetch|clflush|clwb|nop|lea)[a-z0-9]*([ \t]|$)|"
        "(pause|rep|rep[ \t]+nop|[lsm]fence|rdtscp?)$)",
        statement);
}

/// The statements of the assembly, less those that touch no memory whatever their operands.
std::string effective_text(StringRef assembly) {
    // `$(first$|second$)` gives the text for each of two dialects, and the first is AT&T's.
    const Regex dialects(R"(\$\((([^$]|\$[^|)])*)(\$\|([^$]|\$[^)])*)?\$\))");
    std::string lines = assembly.str();
    while (dialects.match(lines)) lines = dialects.sub("\\1", lines);
    std::replace(lines.begin(), lines.end(), ';', '\n');
    SmallVector<StringRef> statements;
    StringRef(lines).split(statements, '\n');
    std::string text;
    int apart = 0;  // Within the body of a macro, or in another section, nothing runs.
    for (StringRef statement : statements) {
        const std::string code = Regex("^([^ \t:%]+:[ \t]*|[^ \t:%]*\\$\\{:uid\\}:[ \t]*)+")
                                     .sub("", statement.split('#').first.trim());
        if (matches("^\\.(macro|pushsection)", code)) ++apart;
        if (matches("^\\.(endm|popsection)", code)) --apart;
        if (apart > 0 || code.empty() || touches_no_memory(code)) continue;
        text += code + " ";
    }
    return text;
}

// The prelude has already turned mfence, lfence, sfence and rdtsc into calls of hooks.
void guard_assembly(CallBase& call, const InlineAsm& assembly,
                    function_ref<bool(Value*)> may_be_shared) {
    const std::string text = effective_text(assembly.getAsmString());
    if (text.empty()) return;

    bool has_private_operand = false;
    bool has_shared_operand = false;
    unsigned argument = 0;
    for (const InlineAsm::ConstraintInfo& operand : assembly.ParseConstraints()) {
        if (!operand.hasArg()) continue;
        Value* const value = call.getArgOperand(argument++);
        if (operand.isIndirect)
            (may_be_shared(value) ? has_shared_operand : has_private_operand) = true;
    }
    // A locked instruction on the thread's own stack is the usual way to write a full fence.
    const bool on_stack = matches("\\(%[er]sp\\)", text);
    const bool dereferences = matches(
        "\\(%[^s]|\\(%s[^t]|\\(\\$|\\(,|\\[|%[fg]s:|\\$\\{[0-9]+:a\\}|"
        "(^| )(\\.[a-z]+|syscall|int +\\$+0x80|call|xlat|(movs|stos|lods|scas|cmps)[bwlq]?) ",
        Regex("\\(%[er]sp\\)").sub("", text));
    if (has_shared_operand || dereferences) {
        HookBuilder(&call).hook("__confree_refuse_assembly");
    } else if ((on_stack || has_private_operand) && matches("(^| )(lock|xchg)", text)) {
        add_fence(call, AtomicOrdering::SequentiallyConsistent);
    }
}

}  // namespace

bool has_functions_in_assembly(const Module& module) {
    return !effective_text(module.getModuleInlineAsm()).empty() ||
           any_of(module, [](const Function& function) {
               return !function.isDeclaration() && function.hasFnAttribute(Attribute::Naked);
           });
}

void guard_machine_code(CallBase& call, function_ref<bool(Value*)> may_be_shared) {
    if (const auto* const assembly = dyn_cast<InlineAsm>(call.getCalledOperand()))
        return guard_assembly(call, *assembly, may_be_shared);
    const Function* const callee = call.getCalledFunction();
    if (callee == nullptr || !callee->isIntrinsic()) return;
    const StringRef name = callee->getName();
    if (name == "llvm.x86.sse2.mfence")
        return add_fence(call, AtomicOrdering::SequentiallyConsistent);
    if (name == "llvm.x86.sse2.lfence") return add_fence(call, AtomicOrdering::Acquire);
    if (name == "llvm.x86.sse.sfence") return add_fence(call, AtomicOrdering::Release);
    const bool has_address = any_of(call.args(), [&](Value* value) {
        return value->getType()->isPtrOrPtrVectorTy() && may_be_shared(value);
    });
    if (has_address && matches("^llvm\\.(x86|masked)\\.", name) &&
        !matches("clflush|clwb|cldemote|mxcsr", name)) {
        HookBuilder(&call).hook("__confree_refuse_instruction");
    }
}

}  // namespace confree::pass
