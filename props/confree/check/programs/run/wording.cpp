#include "wording.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <confree/check/cases/properties.hpp>

#include <array>
#include <cstring>

#include "world.hpp"

namespace confree::check::detail {

void Wording::reset() {
    names_.clear();
    meanings_.clear();
    aliases_.clear();
    step_places_.clear();
    locals_.clear();
}

void Wording::locate_step(Place place) {
    step_places_.resize(world_.simulator.execution().steps.size());
    step_places_.back() = place;
}

std::string Wording::line_of(std::size_t step) {
    return step < step_places_.size() ? world_.places.aside(step_places_[step]) : "";
}

std::string Wording::variable(std::uintptr_t address, std::size_t size) {
    if (!world_.narrating()) return "";
    return world_.places.variable(address, size, world_.thread_count());
}

std::string Wording::whereabouts(std::uintptr_t address) {
    if (address - reinterpret_cast<std::uintptr_t>(&world_.process.hidden) < sizeof(HiddenState))
        return "state that the C library shares between its callers";
    if (Stacks::holds(address)) {
        const Local* const local = local_at(address);
        const std::size_t owner = Stacks::owner_of(address) + 1;
        if (local == nullptr) return fmt::format("a local of p{}", owner);
        if (*local->name == '\0') return fmt::format("a temporary of p{}", owner);
        return fmt::format("p{}'s local {}", owner, local->name);
    }
    const Heap::Block* block = world_.memory.heap.block_at(address);
    if (block == nullptr) return "";
    const std::string at = world_.places.at(block->made.place);
    for (std::size_t p = 0; p < world_.simulator.execution().threads; ++p) {
        if (block->address == reinterpret_cast<std::uintptr_t>(world_.threads[p].locals))
            return fmt::format("a thread_local of p{}", p + 1);
    }
    return fmt::format("byte {} of the block{}", address - block->address,
                       at.empty() ? fmt::format(" of p{}", block->made.thread + 1) : " made" + at);
}

std::string Wording::called(const Location& location, std::string_view what) {
    using Members = std::vector<std::string_view>;
    static const Members of_atomics{"load(",  "store(",       "exchange(", "compare_exchange_",
                                    "fetch_", "test_and_set("};
    static const Members of_locks{"lock(", "unlock(", "try_lock", "lock_shared(", "unlock_shared("};
    static const Members of_waits{"wait", "notify_"};
    std::string& known = names_[&location];
    if (known.empty()) known = variable(location.address, location.size);
    if (known.empty() && world_.narrating() && Simulator::running() != nullptr) {
        using Role = Location::Role;
        known = world_.places.receiver(world_.me().place, location.role == Role::atomic ? of_atomics
                                                          : location.role == Role::lock ? of_locks
                                                                                        : of_waits);
        if (!known.empty()) known = numbered(known, location.address);
    }
    if (!known.empty()) return known;
    const std::string where = whereabouts(location.address);
    return where.empty() ? numbered(std::string(what), location.address)
                         : fmt::format("{} ({})", what, where);
}

// The same words may stand for several things.
std::string Wording::numbered(const std::string& words, std::uintptr_t address) {
    auto& meanings = meanings_[words];
    const std::size_t number = meanings.try_emplace(address, meanings.size() + 1).first->second;
    return number == 1 ? words : fmt::format("{} #{}", words, number);
}

std::string Wording::name(const Cell& cell) {
    return called(static_cast<const Location&>(cell), "an atomic");
}

std::string Wording::number(std::uint64_t bits, std::size_t size) {
    constexpr std::uint64_t lowest_address = std::uint64_t{1} << 44;
    if (size == sizeof(std::int32_t)) return std::to_string(static_cast<std::int32_t>(bits));
    if (bits < lowest_address || bits >= 8 * lowest_address)
        return std::to_string(static_cast<std::int64_t>(bits));
    if (const auto name = variable(bits, SIZE_MAX); !name.empty()) return "&" + name;
    return fmt::format("@{}", aliases_.try_emplace(bits, aliases_.size() + 1).first->second);
}

std::string Wording::value(const Cell& cell, std::uint64_t bits) {
    const auto& location = static_cast<const Location&>(cell);
    if (location.role != Location::Role::atomic) return "";
    if (location.size <= sizeof(bits)) return number(bits, location.size);
    const std::string_view bytes = world_.process.wide[bits];
    std::vector<std::string> words;
    for (std::size_t at = 0; at < bytes.size(); at += sizeof(bits)) {
        std::uint64_t word = 0;
        std::memcpy(&word, &bytes[at], std::min(sizeof(word), bytes.size() - at));
        words.push_back(number(word, sizeof(word)));
    }
    return fmt::format("{{{}}}", fmt::join(words, ", "));
}

std::string Wording::quoted(Place place) {
    const std::string text = world_.places.source(place);
    return world_.places.at(place) + (text.empty() ? "" : " (`" + text + "`)");
}

Violation Wording::race(const Shadow::Conflict& conflict, const MemoryAccess& now) {
    const bool is_local = Stacks::holds(conflict.address);
    // The verb in the past, with its object, and in the present.
    const auto verbs = [&](Use use) -> std::pair<const char*, const char*> {
        switch (use) {
            case Use::read: return {"read it", "reads"};
            case Use::atomic_read: return {"atomically read it", ""};
            case Use::atomic_write: return {"atomically wrote it", ""};
            case Use::construct: return {"allocated it", "allocates"};
            case Use::destroy:
                if (is_local) return {"ended its life", "ends the life of"};
                return {"freed it", "frees"};
            default: return {"wrote it", "writes"};
        }
    };
    const auto clause = [&](const MemoryAccess& access) {
        return fmt::format("p{} {}{}", access.process + 1, verbs(access.use).first,
                           quoted(access.place));
    };
    const MemoryAccess& old = conflict.earlier;
    const std::string name = variable(conflict.address, 0);
    for (const MemoryAccess* access : {&old, &now})
        mention(*access, verbs(access->use).second, name);
    const std::string what = name.empty() ? whereabouts(conflict.address) : name;
    return {builtin::data_race,
            fmt::format("On {}: {}, {}, and neither happens before the other.",
                        what.empty() ? "memory" : what, clause(old), clause(now)),
            {old.step, now.step}};
}

// A plain access is no step, so a report shows it with the step before it.
void Wording::mention(const MemoryAccess& access, std::string_view verb, const std::string& name) {
    Execution& execution = world_.simulator.execution();
    const std::size_t at = access.step - execution.first_note;
    if (at >= execution.notes.size() || is_atomic(access.use)) return;
    execution.notes[at] += fmt::format(", then {} {}{}", verb, name.empty() ? "memory" : name,
                                       world_.places.aside(access.place));
}

std::string Wording::use_after_free(std::string_view verb, const Heap::Block& block) {
    const std::string made = world_.places.at(block.made.place);
    return fmt::format(
        "{} a block{}, which {}p{} had freed{}", verb, quoted(world_.me().place),
        made.empty() ? "" : fmt::format("p{} had made{} and ", block.made.thread + 1, made),
        block.freed.thread + 1, world_.places.at(block.freed.place));
}

void Wording::note_local(std::uintptr_t address, std::size_t size, const char* name) {
    locals_.insert_or_assign(address, Local{size, ++noted_locals_, name, world_.me().place});
}

const Wording::Local* Wording::local_at(std::uintptr_t address) const {
    const Local* last = nullptr;
    for (const auto& [first, local] : locals_) {
        if (address - first < local.size && (last == nullptr || local.number > last->number))
            last = &local;
    }
    return last;
}

std::string Wording::use_of_dead_local(std::uintptr_t address) {
    const Local* const local = local_at(address);
    return fmt::format("used {}{}, after its life had ended{}", whereabouts(address),
                       quoted(world_.me().place),
                       local != nullptr ? world_.places.at(local->place) : "");
}

std::string Wording::out_of_bounds(std::uintptr_t address, std::size_t size,
                                   const Heap::Block* near) {
    const std::string used =
        fmt::format("used {} byte{}{}", size, size == 1 ? "" : "s", quoted(world_.me().place));
    if (near == nullptr) return used + ", outside every block of the heap";
    return fmt::format("{}, from offset {} of a block of {} that p{} had made{}", used,
                       static_cast<std::intptr_t>(address - near->address), near->size,
                       near->made.thread + 1, world_.places.at(near->made.place));
}

std::string Wording::waiting(std::size_t thread) {
    std::vector<std::string> things;
    for (const Waitable* thing : world_.simulator.threads().wait_set(thread))
        things.push_back(awaited(*thing));
    return fmt::format("p{} waits{} for {}", thread + 1,
                       world_.places.at(world_.threads[thread].place), fmt::join(things, " or "));
}

std::string Wording::awaited(const Waitable& thing) {
    for (const ProgramThread& other : world_.threads) {
        if (&thing == &other.end) return fmt::format("p{} to end", other.id + 1);
    }
    const auto& location = static_cast<const Location&>(thing);
    std::string text = called(location, location.what);
    if (location.role == Location::Role::waiters) return "a notification of " + text;
    if (const ProcessSet holders = location.holders; holders != 0) {
        text += fmt::format(
            ", which p{} took{}", lowest(holders) + 1,
            std::has_single_bit(holders) ? world_.places.at(location.taken) : " with others");
    }
    return text;
}

std::uint64_t Wording::last_step_of(std::size_t thread, std::size_t before) const {
    const auto& steps = world_.simulator.execution().steps;
    while (before > 1 && steps[before - 1].process != thread) --before;
    return before - 1;
}

Violation Wording::deadlock() {
    Violation found{builtin::deadlock};
    std::vector<std::string> parts;
    for (ProcessSet rest = world_.simulator.threads().live(); rest != 0; rest &= rest - 1) {
        parts.push_back(waiting(lowest(rest)));
        found.steps.push_back(
            last_step_of(lowest(rest), world_.simulator.execution().steps.size()));
    }
    found.witness = fmt::format("{}.", fmt::join(parts, "; "));
    return found;
}

Violation Wording::livelock(ProcessSet spinners) {
    Violation found{builtin::livelock, "", {world_.liveness().quiet_since()}};
    std::vector<std::string> parts;
    for (ProcessSet rest = world_.simulator.threads().live(); rest != 0; rest &= rest - 1) {
        const std::size_t thread = lowest(rest);
        parts.push_back(has(spinners, thread) ? fmt::format("p{} spins{}", thread + 1,
                                                            quoted(world_.threads[thread].place))
                                              : waiting(thread));
    }
    found.witness = fmt::format("From step {} on no thread gets any further: {}.",
                                found.steps.front() + 1, fmt::join(parts, "; "));
    const std::size_t quiet = world_.simulator.execution().steps.size() - found.steps.front();
    if (quiet >= thresholds::quiet_steps_before_giving_up_again) {
        found.witness += fmt::format(
            " Nothing has changed in {} steps. A loop that counts its turns, or watches the clock, "
            "might still end after more.",
            quiet);
    }
    return found;
}

}  // namespace confree::check::detail
