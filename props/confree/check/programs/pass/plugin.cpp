// The pass that confree-c++ gives to Clang. It is built for one release of LLVM at a time.
#include <llvm/Passes/PassBuilder.h>
#include <llvm/Transforms/Scalar/SROA.h>
#if __has_include(<llvm/Plugins/PassPlugin.h>)
#include <llvm/Plugins/PassPlugin.h>
#else
#include <llvm/Passes/PassPlugin.h>
#endif

#include "accesses.hpp"
#include "lifetimes.hpp"
#include "machine_code.hpp"
#include "private_locals.hpp"

namespace confree::pass {
namespace {

using namespace llvm;

/// Those of the source. A pass adds functions while it goes through them.
SmallVector<Function*> functions_of(Module& module) {
    SmallVector<Function*> functions;
    for (Function& function : module) {
        if (!function.isDeclaration() && !function.hasFnAttribute(Attribute::Naked) &&
            function.getName().take_front(8) != "confree.") {
            functions.push_back(&function);
        }
    }
    return functions;
}

struct AnnounceAccesses : PassInfoMixin<AnnounceAccesses> {
    static PreservedAnalyses run(Module& module, ModuleAnalysisManager& /*analyses*/) {
        for (Function* function : functions_of(module)) announce_accesses(*function);
        // By these sections the driver knows how the object was compiled.
        if (has_functions_in_assembly(module))
            module.appendModuleInlineAsm(
                ".pushsection .confree.assembly, \"\", @progbits\n.popsection");
        module.appendModuleInlineAsm(".pushsection .confree.pass, \"\", @progbits\n.popsection");
        return PreservedAnalyses::none();
    }
    static bool isRequired() { return true; }
};

/// A local without announcements can be kept in registers. That may show that the locals to which
/// it points are private too.
struct RemovePrivateAnnouncements : PassInfoMixin<RemovePrivateAnnouncements> {
    static PreservedAnalyses run(Function& function, FunctionAnalysisManager& analyses) {
#if LLVM_VERSION_MAJOR >= 16
        SROAPass to_registers(SROAOptions::PreserveCFG);
#else
        SROAPass to_registers;
#endif
        while (remove_private_announcements(function)) {
            analyses.invalidate(function, PreservedAnalyses::none());
            analyses.invalidate(function, to_registers.run(function, analyses));
        }
        return PreservedAnalyses::none();
    }
};

struct AnnounceLifetimes : PassInfoMixin<AnnounceLifetimes> {
    static PreservedAnalyses run(Module& module, ModuleAnalysisManager& /*analyses*/) {
        for (Function* function : functions_of(module)) announce_lifetimes(*function);
        return PreservedAnalyses::none();
    }
    static bool isRequired() { return true; }
};

// The further arguments of the callbacks differ between releases.
void add_passes(PassBuilder& builder) {
    builder.registerPipelineStartEPCallback(
        [](ModulePassManager& passes, auto...) { passes.addPass(AnnounceAccesses()); });
    builder.registerCGSCCOptimizerLateEPCallback([](CGSCCPassManager& passes, auto...) {
        passes.addPass(createCGSCCToFunctionPassAdaptor(RemovePrivateAnnouncements()));
    });
    builder.registerOptimizerLastEPCallback(
        [](ModulePassManager& passes, auto...) { passes.addPass(AnnounceLifetimes()); });
}

}  // namespace
}  // namespace confree::pass

extern "C" llvm::PassPluginLibraryInfo llvmGetPassPluginInfo() {
    return {LLVM_PLUGIN_API_VERSION, "confree", "1", confree::pass::add_passes};
}
