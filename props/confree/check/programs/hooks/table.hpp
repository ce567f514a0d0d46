// The one table of the functions that a program may import.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>

#include "entry.hpp"

namespace confree::check::detail {

/// A call that has gone through to the C library, and has returned.
struct PassedCall {
    /// Its arguments, without those in floating point.
    std::array<std::uintptr_t, 6> arguments;
    std::uintptr_t result;

    template <class T = char>
    [[nodiscard]] T* pointer(std::size_t argument) const {
        return reinterpret_cast<T*>(arguments[argument]);
    }
};

/// In a test program only the calls of objects are simulated. This is what a function does there.
struct ForObjects {
    enum class Within : std::uint8_t { hooked, real, refused };

    Within within = Within::hooked;
    /// What runs outside those calls. If null, it is the real function, or else the hook.
    void* outside = nullptr;
};

inline constexpr ForObjects really_runs{ForObjects::Within::real};
inline constexpr ForObjects is_refused{ForObjects::Within::refused};
template <class Function>
ForObjects outside_calls(Function* function) {
    return {ForObjects::Within::hooked, reinterpret_cast<void*>(function)};
}

/// Says of each function, by its exact name, whether it is simulated or passed through. A function
/// that it does not name is refused when the program calls it.
///
/// A function may be passed through only if it neither blocks, nor reaches outside, nor keeps state
/// that a program could notice. Its row then says which memory it touches.
///
/// Rows list their names as a shell would: `strto{l,ul} atoi` is three names.
///
/// For example, `strchr` really runs, and its row then notes a read of the text up to the result.
/// `strtok` has a hidden cursor, so it is simulated. `fopen` has no row.
class Hooks {
public:
    using Accesses = void (*)(const PassedCall& call);

    Hooks();

    /// Adds a hook that may take a step.
    template <auto Function>
    void step(std::string_view names, ForObjects objects = {}) {
        bare(names, Entry<Function, true>::call, objects);
    }
    /// Adds a hook that touches the program's memory, or may end the run.
    template <auto Function>
    void plain(std::string_view names, ForObjects objects = {}) {
        bare(names, Entry<Function, false>::call, objects);
    }
    /// Adds a function or a variable as it is.
    template <class Function>
    void bare(std::string_view names, Function* function, ForObjects objects = {}) {
        add(names, {reinterpret_cast<void*>(function), nullptr, objects});
    }
    /// Passes functions through. Without `accesses`, they touch none of the program's memory. With
    /// it, they have at most six integer arguments and two in floating point, and no `long double`.
    void pass(std::string_view names, Accesses accesses = nullptr) {
        add(names, {nullptr, accesses});
    }

    [[nodiscard]] Image::Binding for_program(const Image::Import& import) const;
    [[nodiscard]] Image::Binding for_objects(const Image::Import& import) const;

private:
    struct Row {
        void* hook;  ///< Null if the function is passed through.
        Accesses accesses;
        ForObjects objects;
    };

    void add(std::string_view names, const Row& row);

    std::map<std::string, Row, std::less<>> rows_;
};

}  // namespace confree::check::detail
