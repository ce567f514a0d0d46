// The program under test, loaded into this process.
#pragma once

#include <elf.h>

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace confree::check::detail {

/// Loads the program once, so that it can be run many times from the same start.
///
/// The program is a shared object with its own copy of the C++ standard library, and `main` as its
/// entry point. Each symbol that it imports is offered to a Binder, which may put a hook of the
/// simulator in place of the C library's function.
///
/// Invariants:
/// - Loading runs none of the program's code. Its static constructors are left for each run to
///   call.
/// - `restore` puts the program's writable data back as it was after loading. It does not touch the
///   heap, or the data of the C library.
///
/// Example: the program has a global `std::mutex` and a global `int n = 1`. The Binder sends its
/// calls of `pthread_mutex_lock` to the simulator. A run locks the mutex and increments n; after
/// `restore`, the mutex has its first bytes again, and n is 1.
class Image {
public:
    using Main = int (*)(int, char**, char**);
    /// The address that an imported symbol gets while the hooks are on, and while they are off.
    struct Binding {
        void* on;
        void* off;
    };
    struct Import {
        std::string_view name;
        void* real;  ///< The symbol's own address, or null if no library has it.
        bool is_function;
    };
    using Binder = std::function<Binding(const Import& import)>;

    /// `file` holds the bytes of the shared object. Throws InputError if it cannot be loaded.
    Image(std::string_view file, const Binder& bind);

    void restore() const;
    /// Of the writable data.
    [[nodiscard]] std::uint64_t hash() const;
    /// Calls the functions that have the attribute `destructor`.
    void run_destructors() const;
    /// Points the imported symbols at `Binding::on` or `Binding::off`. The hooks start off.
    void switch_hooks(bool on) const;

    [[nodiscard]] Main main() const { return main_; }
    [[nodiscard]] std::span<const Main> constructors() const { return constructors_; }
    /// The load bias: an address in memory, less the same address in the file.
    [[nodiscard]] std::uintptr_t bias() const { return bias_; }

    // A locale fills its caches without atomics, but the standard promises that its const members
    // do not race. One cache is in the `ctype<char>` facet, and the others are objects of their
    // own.

    [[nodiscard]] bool in_classic_ctype(std::uintptr_t address) const {
        return within(classic_ctype_, address);
    }
    /// Whether an object that begins with that word is such a facet or cache.
    [[nodiscard]] bool in_virtual_table_of_cache(std::uintptr_t word) const {
        return within(cache_tables_, word);
    }
    /// Whether that code allocates libstdc++'s reserve for exceptions.
    [[nodiscard]] bool makes_exception_reserve(const void* code) const {
        return within(reserve_setup_, reinterpret_cast<std::uintptr_t>(code));
    }
    [[nodiscard]] bool in_operator_delete(const void* code) const {
        return within(deletes_, reinterpret_cast<std::uintptr_t>(code));
    }

    struct ThreadLocals {
        std::string_view initial;  ///< The first bytes of each thread's block. The rest are zero.
        std::size_t size = 0;
        std::size_t alignment = 1;
    };
    [[nodiscard]] const ThreadLocals& thread_locals() const { return thread_locals_; }

private:
    template <class T>
    [[nodiscard]] T* at(std::uintptr_t address) const {
        return reinterpret_cast<T*>(bias_ + address);
    }
    [[nodiscard]] bool within(const std::vector<Elf64_Sym>& symbols, std::uintptr_t address) const;
    void load(const std::string& file);
    void bind_all(std::span<const Elf64_Rela> relocations, const Binder& bind);

    void* handle_ = nullptr;
    std::uintptr_t bias_ = 0;
    std::uintptr_t symbols_ = 0;
    std::uintptr_t names_ = 0;
    std::vector<Elf64_Sym> classic_ctype_;
    std::vector<Elf64_Sym> cache_tables_;
    std::vector<Elf64_Sym> deletes_;
    std::vector<Elf64_Sym> reserve_setup_;
    Main main_ = nullptr;
    std::span<const Main> constructors_;
    std::span<void (*const)()> destructors_;
    ThreadLocals thread_locals_;
    std::vector<std::pair<void**, Binding>> switched_;
    char* data_ = nullptr;
    std::vector<char> first_data_;
};

}  // namespace confree::check::detail
