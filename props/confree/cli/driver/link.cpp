#include "link.hpp"

#include <cxxabi.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <confree/check/base/text_file.hpp>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <memory>

#include "installation.hpp"
#include "object_file.hpp"
#include "unseen.hpp"

namespace confree::driver {
namespace {

/// Functions of libstdc++ that act out of the hooks' sight. Calls of them go to the simulator, or
/// to the companion library in ../programs/companion.
// NOLINTBEGIN(bugprone-suspicious-missing-comma): two names are longer than a line.
constexpr std::array wrapped{"__cxa_guard_acquire",
                             "__cxa_guard_release",
                             "__cxa_guard_abort",
                             "__cxa_end_catch",
                             "__dynamic_cast",
                             "_ZNKSt13runtime_error4whatEv",
                             "_ZNSt13runtime_erroraSERKS_",
                             "_ZNSt13runtime_erroraSEOS_",
                             "_ZNKSt11logic_error4whatEv",
                             "_ZNSt11logic_erroraSERKS_",
                             "_ZNSt11logic_erroraSEOS_",
                             "_ZNSt15__exception_ptr13exception_ptr10_M_releaseEv",
                             "_ZNSt13random_device9_M_getvalEv",
                             "_ZNSt3pmr20get_default_resourceEv",
                             "_ZNSt3pmr20set_default_resourceEPNS_15memory_resourceE",
                             "_ZSt11_Hash_bytesPKvmm",
                             "_ZNSt6thread4joinEv",
                             "_ZNSt6thread6detachEv",
                             "_ZNSi6ignoreEl",
                             "_ZNSi6ignoreEli",
                             "_ZNSi7getlineEPclc",
                             "_ZSt7getlineIcSt11char_traitsIcESaIcEERSt13basic_istreamIT_T0_ES7_"
                             "RNSt7__cxx1112basic_stringIS4_S5_T1_EES4_",
                             "_ZStrsIcSt11char_traitsIcESaIcEERSt13basic_istreamIT_T0_ES7_RNSt7__"
                             "cxx1112basic_stringIS4_S5_T1_EE",
                             "_ZSt18_Rb_tree_incrementPSt18_Rb_tree_node_base",
                             "_ZSt18_Rb_tree_incrementPKSt18_Rb_tree_node_base",
                             "_ZSt18_Rb_tree_decrementPSt18_Rb_tree_node_base",
                             "_ZSt18_Rb_tree_decrementPKSt18_Rb_tree_node_base",
                             "_ZSt29_Rb_tree_insert_and_rebalancebPSt18_Rb_tree_node_baseS0_RS_",
                             "_ZSt28_Rb_tree_rebalance_for_erasePSt18_Rb_tree_node_baseRS_",
                             "_ZNSt8__detail15_List_node_base7_M_hookEPS0_",
                             "_ZNSt8__detail15_List_node_base9_M_unhookEv",
                             "_ZNSt8__detail15_List_node_base11_M_transferEPS0_S1_",
                             "_ZNSt8__detail15_List_node_base4swapERS0_S1_",
                             "_ZNSt8__detail15_List_node_base10_M_reverseEv"};
// NOLINTEND(bugprone-suspicious-missing-comma)

std::string archive(const char* part) {
    return fmt::format("{}/libconfree_{}.a", installation().archives, part);
}

/// All that follows the inputs in the link of the shared object. Later options win over the user's.
Words image_options(const CommandLine& command, WorkFolder& work) {
    Words options;
    for (const Argument& option : command.of_kind(Argument::Kind::option)) options += option.words;
    // libstdc++ is named, since the compiler may be `gcc`. It and the companion call each other.
    options += {"-Wl,--start-group", archive("companion"), "-l:libstdc++.a",
                "-Wl,--end-group",   "-Wl,-Bdynamic",      "-lm",
                "-shared",           "-static-libstdc++",  "-shared-libgcc",
                "-fuse-ld=bfd",      "-fno-lto",           "-w"};
    for (const char* name : wrapped) options.push_back(fmt::format("-Wl,--wrap={}", name));
    // The hooks stay undefined until the image is loaded. A fixed address keeps cases replayable.
    options += {"-Wl,-z,undefs,-z,lazy,-z,relro,-Ttext-segment=0x200000000000",
                "-Wl,--require-defined=main,-e,main,--trace,--trace", "-Xlinker",
                "--version-script=" + work.save("exports", "{ local: *; };\n")};
    return options;
}

/// The linker keeps the first copy of an inline function. Whether that may be one without hooks.
bool shadows_instrumented_code(const std::vector<ObjectFile>& objects) {
    std::set<std::string> seen;
    std::set<std::string> first_without_hooks;
    for (const ObjectFile& object : objects) {
        for (const std::string& function : object.weak_functions) {
            const bool first = seen.insert(function).second;
            if (object.instrumentation.empty()) {
                if (first) first_without_hooks.insert(function);
            } else if (first_without_hooks.contains(function)) {
                return true;
            }
        }
    }
    return false;
}

Words with_instrumented_first(const std::vector<ObjectFile>& objects, Words inputs,
                              WorkFolder& work) {
    Words first;
    for (const ObjectFile& object : objects) {
        if (object.instrumentation.empty()) continue;
        if (object.member.empty()) std::erase(inputs, object.path);
        first.push_back(object.member.empty() ? object.path : work.save("member.o", object.bytes));
    }
    return first += inputs;
}

struct Image {
    std::string file;
    Words unseen;
    bool all_from_pass = false;
};

Image link_image(const Compiler& compiler, const CommandLine& command, const Words& inputs,
                 WorkFolder& work) {
    const auto attempt = [&](Words words, const std::string& file, bool quietly) {
        words += image_options(command, work);
        return compiler.output_of(words += {"-o", file}, quietly);
    };
    Image image{work.fresh("program")};
    const std::vector<ObjectFile> objects = loaded_objects(attempt(inputs, image.file, false));
    image.unseen = unseen_in(objects);
    image.all_from_pass = std::ranges::all_of(
        objects, [](const ObjectFile& object) { return object.instrumentation.contains("pass"); });
    if (!shadows_instrumented_code(objects)) return image;
    try {
        const std::string reordered = work.fresh("program");
        attempt(with_instrumented_first(objects, inputs, work), reordered, true);
        image.file = reordered;
    } catch (const Failed&) {  // As with --whole-archive, which then loads a member twice.
        image.unseen.emplace_back("inline functions of which those files have the first copy");
    }
    return image;
}

std::string demangled(const std::string& symbol) {
    const std::unique_ptr<char, decltype(&std::free)> name(
        symbol.starts_with("_Z") ? abi::__cxa_demangle(symbol.c_str(), nullptr, nullptr, nullptr)
                                 : nullptr,
        std::free);
    return name ? name.get() : symbol;
}

/// Only the hooks and the engine may be missing from the image. Returns whether it needs the
/// engine, as a test program with targets of its own does.
bool check_undefined(const std::string& image) {
    static constexpr std::array hooks{"__tsan_", "__atomic_", "__confree_", "__wrap_",
                                      "__gcov_", "__ubsan_",  "Annotate"};
    bool needs_engine = false;
    bool lacks = false;
    for (const std::string& symbol : read_shared_object(image).undefined) {
        if (std::ranges::any_of(hooks,
                                [&](const char* start) { return symbol.starts_with(start); }))
            continue;
        const std::string name = demangled(symbol);
        if (name.find("confree::check::") != std::string::npos ||
            name.find("confree::cli::") != std::string::npos) {
            needs_engine = true;
        } else {
            fmt::print(stderr, "confree-c++: undefined reference to '{}'\n", name);
            lacks = true;
        }
    }
    if (lacks) throw Failed{1};
    return needs_engine;
}

/// Assembly for the symbols that `embedded_program` reads.
std::string embedding(const Image& image, WorkFolder& work) {
    const auto included = [](const std::string& file) {
        std::string escaped;
        for (const unsigned char c : file) escaped += fmt::format("\\{:03o}", c);
        return escaped;
    };
    const std::string unseen =
        work.save("unseen", fmt::format("{}", fmt::join(image.unseen, "\n")));
    return fmt::format(R"(.section .rodata
.globl confree_program, confree_program_size, confree_unseen, confree_all_from_pass
confree_program: .incbin "{}"
1: .balign 8
confree_program_size: .quad 1b - confree_program
confree_unseen: .incbin "{}"
.byte 0
confree_all_from_pass: .byte {:d}
.section .note.GNU-stack, "", @progbits
)",
                       included(image.file), included(unseen), image.all_from_pass);
}

}  // namespace

void link(const Compiler& compiler, const CommandLine& command, const Words& inputs,
          WorkFolder& work) {
    const Image image = link_image(compiler, command, inputs, work);
    const bool has_targets = check_undefined(image.file);
    if (has_targets && command.fuzzer) {
        throw check::InputError(
            "-fsanitize=fuzzer is for ordinary programs, and this one has targets of its own");
    }
    Words words{work.save("embedding.s", embedding(image, work)), "-Wl,--whole-archive"};
    if (has_targets) {
        words += {"-rdynamic", archive("program_tests"), archive("cli"), archive("check")};
    } else if (command.fuzzer) {
        words += {"-fsanitize=fuzzer", archive("program_fuzzer")};
    } else {
        words += {archive("program_main")};
    }
    words += {"-Wl,--no-whole-archive", archive("programs"), archive("cli"), archive("check")};
    words += installation().libraries;
    compiler.run(words += {"-lstdc++", "-lm", "-o", command.output.value_or("a.out")});
}

}  // namespace confree::driver
