// The program under test: a shared object with a standard library of its own, whose data can be put
// back as it was, and whose calls to the C library can be sent elsewhere.
#pragma once

#include <elf.h>

#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace confree::check::detail {

class Image {
public:
    using Main = int (*)(int, char**, char**);
    /// What is to stand for a symbol, while the hooks are on and while they are off.
    struct Binding {
        void* on;
        void* off;
    };
    /// `real` is null if no library has the symbol.
    using Binder = std::function<Binding(std::string_view name, void* real, bool function)>;

    /// Loads it, and runs none of its code. Throws InputError.
    Image(std::string_view file, const Binder& bind);

    void restore() const;
    /// They are off at first.
    void switch_hooks(bool on) const;

    [[nodiscard]] Main main() const { return main_; }
    [[nodiscard]] std::span<const Main> constructors() const { return constructors_; }
    /// What an address in memory has more than the same one in the file.
    [[nodiscard]] std::uintptr_t bias() const { return bias_; }

    /// Whether the byte is in the classic `ctype<char>`. Its const members fill a cache without
    /// atomics, and the standard promises that they do not race.
    [[nodiscard]] bool in_library_cache(std::uintptr_t address) const {
        return within(cache_, address);
    }
    [[nodiscard]] bool in_operator_delete(const void* code) const {
        const auto address = reinterpret_cast<std::uintptr_t>(code);
        return within(deletes_[0], address) || within(deletes_[1], address);
    }

    struct ThreadLocals {
        std::string_view initial;  ///< The rest is zero.
        std::size_t size = 0;
        std::size_t alignment = 1;
    };
    [[nodiscard]] const ThreadLocals& thread_locals() const { return thread_locals_; }

private:
    template <class T>
    [[nodiscard]] T* at(std::uintptr_t address) const {
        return reinterpret_cast<T*>(bias_ + address);
    }
    [[nodiscard]] bool within(const Elf64_Sym& symbol, std::uintptr_t address) const {
        return address - bias_ - symbol.st_value < symbol.st_size;
    }
    void load(const std::string& file);
    void bind_all(std::span<const Elf64_Rela> relocations, const Binder& bind);

    void* handle_ = nullptr;
    std::uintptr_t bias_ = 0;
    std::uintptr_t symbols_ = 0;
    std::uintptr_t names_ = 0;
    Elf64_Sym cache_{};
    std::array<Elf64_Sym, 2> deletes_{};
    Main main_ = nullptr;
    std::span<const Main> constructors_;
    ThreadLocals thread_locals_;
    std::vector<std::pair<void**, Binding>> switched_;
    char* data_ = nullptr;
    std::vector<char> first_data_;
};

}  // namespace confree::check::detail
