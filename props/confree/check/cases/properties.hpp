// The properties that the engine itself checks. A target adds its own by name.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string_view>

namespace confree::check::detail {

namespace builtin {

inline constexpr const char* exception = "exception";
inline constexpr const char* data_race = "data-race";
inline constexpr const char* determinism = "determinism";
inline constexpr const char* hang = "hang";
inline constexpr const char* assertion = "assertion";
inline constexpr const char* use_after_free = "use-after-free";
inline constexpr const char* out_of_bounds = "out-of-bounds";
inline constexpr const char* deadlock = "deadlock";
inline constexpr const char* livelock = "livelock";
inline constexpr const char* obstruction_freedom = "obstruction-freedom";
inline constexpr const char* linearizability = "linearizability";

}  // namespace builtin

/// What the engine must know of a property in order to judge a run that violates it.
struct Property {
    enum Trait : std::uint8_t {
        /// Every target is checked for it, whatever it promises.
        universal = 1,
        /// It is named for what goes wrong, so its test is called `no_NAME`.
        names_a_fault = 2,
        /// Its violation stops a call, so the run says nothing about other properties.
        halts_run = 4,
        /// A fuzz target crashes on it, whichever properties it was asked for.
        always_crashes = 8,
        /// From the blamed step on the processes only repeat themselves, so a report ends there.
        repeats = 16,
    };

    std::string_view name;
    unsigned traits;
};

/// The progress conditions that are stronger than obstruction-freedom are in conditions.hpp.
inline constexpr std::array<Property, 9> builtin_properties{{
    {builtin::exception, Property::universal | Property::names_a_fault | Property::halts_run |
                             Property::always_crashes},
    {builtin::data_race, Property::universal | Property::names_a_fault},
    {builtin::determinism, Property::universal | Property::always_crashes},
    {builtin::hang, Property::universal | Property::names_a_fault | Property::always_crashes},
    {builtin::assertion, Property::halts_run},
    {builtin::use_after_free, Property::halts_run},
    {builtin::out_of_bounds, Property::halts_run},
    {builtin::deadlock, Property::repeats},
    {builtin::livelock, Property::repeats},
}};

/// False for a property that a target has added.
inline bool has_trait(std::string_view property, Property::Trait trait) {
    return std::ranges::any_of(builtin_properties, [&](const Property& known) {
        return known.name == property && (known.traits & trait) != 0;
    });
}

}  // namespace confree::check::detail
