// Atomic operations. A cell stands for the bytes, which always hold its newest value.
#include <fmt/format.h>

#include <functional>

#include "hooks.hpp"

namespace confree::check::detail {
namespace {

__extension__ using Wide = unsigned __int128;

/// Compilers keep flags of their own in the higher bits.
Order order_in(int given) { return static_cast<Order>(std::min(given & 0xFF, 5)); }

template <class Word>
Word word_at(const char* bytes) {
    Word word = 0;
    std::memcpy(&word, bytes, sizeof(word));
    return word;
}

/// The prelude calls this before an operation on a type with padding. The mask is 0 in the padding.
void set_value_bits(const char* mask) { world().me().value_bits = mask; }

/// A value that is too wide for a cell is known by a number.
std::uint64_t number_of(std::string_view bytes) {
    ProcessState& run = world().process;
    const auto known = run.wide_numbers.find(bytes);
    if (known != run.wide_numbers.end()) return known->second;
    run.wide.push_back(run.wide_numbers.emplace(bytes, run.wide.size()).first->first);
    return run.wide.size() - 1;
}

std::uint64_t unmasked_bits(const char* bytes, std::size_t size) {
    if (size == sizeof(std::uint8_t)) return word_at<std::uint8_t>(bytes);
    if (size == sizeof(std::uint32_t)) return word_at<std::uint32_t>(bytes);
    if (size == sizeof(std::uint64_t)) return word_at<std::uint64_t>(bytes);
    if (size > sizeof(std::uint64_t)) return number_of({bytes, size});
    std::uint64_t bits = 0;
    std::memcpy(&bits, bytes, size);
    return bits;
}

[[gnu::noinline]] std::uint64_t masked_bits(const char* bytes, const char* mask, std::size_t size) {
    std::string kept(size, 0);
    std::transform(bytes, bytes + size, mask, kept.begin(), std::bit_and<char>());
    return unmasked_bits(kept.data(), size);
}

std::uint64_t bits_of(const volatile void* value, std::size_t size) {
    const auto* bytes = static_cast<const char*>(const_cast<const void*>(value));
    const char* mask = world().me().value_bits;
    return mask == nullptr ? unmasked_bits(bytes, size) : masked_bits(bytes, mask, size);
}

void put(void* to, std::size_t size, std::uint64_t bits) {
    if (size == sizeof(std::uint32_t))
        return static_cast<void>(std::memcpy(to, &bits, sizeof(std::uint32_t)));
    std::memcpy(
        to, size <= sizeof(bits) ? static_cast<void*>(&bits) : world().process.wide[bits].data(),
        size);
}

Location& atomic_at(const volatile void* pointer, std::size_t size) {
    const auto address = reinterpret_cast<std::uintptr_t>(pointer);
    world().memory.require_alive(address, size);
    const std::uint64_t bits = bits_of(pointer, size);
    Location* known = world().memory.shadow.find(address, Location::Role::atomic);
    if (known != nullptr && known->size == size && known->in_memory == bits) return *known;

    bool mixed = false;
    world().memory.shadow.drop_locations_if(address, size, [&](const Location& other) {
        if (other.role != Location::Role::atomic) return false;
        mixed = mixed || other.address != address || other.size != size;
        return true;
    });
    if (mixed && !world().memory.is_settled(address, size)) {
        world().refuse("makes concurrent atomic accesses of different sizes to the same bytes");
    }
    Location& fresh = world().memory.shadow.add_location(address, size, Location::Role::atomic);
    fresh.internal = false;
    // The values in an object are not compared between runs, since its statics live on.
    fresh.format =
        size <= sizeof(bits) && world().rules.whole_program ? Format::natural : Format::opaque;
    fresh.bits = fresh.in_memory = bits;
    return fresh;
}

void finish_atomic(Location& location, MemoryAccess access, bool wrote) {
    set_value_bits(nullptr);
    world().steps.locate();
    access.use = wrote ? Use::atomic_write : Use::atomic_read;
    access.step = static_cast<std::uint32_t>(world().simulator.execution().steps.size() - 1);
    world().memory.note(location.address, location.size, access);
    if (!wrote) return;
    if (has(world().simulator.threads().position().buffered, access.process)) {
        world().memory.shadow.note_buffered_cell();
        world().liveness().changed();
    } else if (location.in_memory != location.bits) {
        world().liveness().stored(access.process, mix(location.address, location.in_memory) ^
                                                      mix(location.address, location.bits));
    }
    location.in_memory = location.bits;
    put(reinterpret_cast<void*>(location.address), location.size, location.bits);
}

Updated update_atomic(const volatile void* address, std::size_t size, const Request& request) {
    if (world().idle) {
        const std::uint64_t old = bits_of(address, size);
        if (request.writes(old)) put(const_cast<void*>(address), size, request.written(old));
        set_value_bits(nullptr);
        return {old, request.writes(old)};
    }
    Location& location = atomic_at(address, size);
    const MemoryAccess access = world().memory.access_now(Use::atomic_read);
    const Updated done = world().steps.update(location, request);
    finish_atomic(location, access, done.wrote);
    return done;
}

Updated compare_exchange(volatile void* address, std::size_t size, const void* expected,
                         const void* desired, int success, int failure, bool weak) {
    const Manner manner{weak ? Manner::Kind::weak_exchange : Manner::Kind::strong_exchange,
                        order_in(success), order_in(failure)};
    const std::uint64_t old = bits_of(expected, size);
    return update_atomic(address, size, {manner, nullptr, bits_of(desired, size), old});
}

// These four work on any size, and note no access but the atomic one. The others end in them.

void load_any(std::size_t size, const volatile void* address, void* into, int order) {
    put(into, size, load_atomic(address, size, order_in(order)));
}

void store_any(std::size_t size, volatile void* address, const void* value, int order) {
    store_atomic(address, size, bits_of(value, size), order_in(order));
}

void exchange_any(std::size_t size, volatile void* address, const void* value, void* old,
                  int order) {
    const auto request = modifying(nullptr, bits_of(value, size), order_in(order));
    put(old, size, update_atomic(address, size, request).old);
}

template <bool Weak>
bool compare_any(std::size_t size, volatile void* address, void* expected, const void* desired,
                 int success, int failure) {
    const Updated done = compare_exchange(address, size, expected, desired, success, failure, Weak);
    if (!done.wrote) put(expected, size, done.old);
    return done.wrote;
}

// libatomic's functions take their operands by address, and those may be shared too.

void load_into(std::size_t size, const volatile void* address, char* into, int order) {
    const std::uint64_t bits = load_atomic(address, size, order_in(order));
    note_write(into, size);
    put(into, size, bits);
}

void store_from(std::size_t size, volatile void* address, const char* value, int order) {
    note_read(value, size);
    store_any(size, address, value, order);
}

void exchange_between(std::size_t size, volatile void* address, const char* value, char* old,
                      int order) {
    note_read(value, size);
    exchange_any(size, address, value, old, order);
    note_write(old, size);
}

template <bool Weak>
bool compare_with(std::size_t size, volatile void* address, void* expected, const void* desired,
                  int success, int failure) {
    world().memory.touch(expected, size, Use::read);
    const Updated done = compare_exchange(address, size, expected, desired, success, failure, Weak);
    if (done.wrote) return true;
    world().memory.touch(expected, size, Use::write);
    put(expected, size, done.old);
    return false;
}

template <bool Weak>
bool compare_between(std::size_t size, volatile void* address, void* expected, const char* desired,
                     int success, int failure) {
    note_read(desired, size);
    return compare_with<Weak>(size, address, expected, desired, success, failure);
}

/// For the updates that have no hook of their own, such as a maximum. The pass supplies `modify`.
std::uint64_t modify_any(std::size_t size, volatile void* address, Modify modify,
                         std::uint64_t operand, int order) {
    return update_atomic(address, size, modifying(modify, operand, order_in(order))).old;
}

template <class T>
struct Sized {
    static T load(const volatile T* address, int order) {
        T value{};
        load_any(sizeof(T), address, &value, order);
        return value;
    }
    static void store(volatile T* address, T value, int order) {
        store_any(sizeof(T), address, &value, order);
    }
    static T exchange(volatile T* address, T value, int order) {
        exchange_any(sizeof(T), address, &value, &value, order);
        return value;
    }
    template <bool Weak>
    static int compare(volatile T* address, T* expected, T desired, int success, int failure) {
        return compare_with<Weak>(sizeof(T), address, expected, &desired, success, failure);
    }
    /// Clang takes the result to be a success if it equals `expected`, so this one cannot be weak.
    static T compare_value(volatile T* address, T expected, T desired, int success, int failure) {
        compare_any<false>(sizeof(T), address, &expected, &desired, success, failure);
        return expected;
    }

    template <class Operation>
    static std::uint64_t apply(std::uint64_t old, std::uint64_t operand) {
        return static_cast<T>(Operation()(old, operand));
    }
    template <class Operation>
    static T fetch(volatile T* address, T operand, int order) {
        if constexpr (sizeof(T) <= sizeof(std::uint64_t)) {
            return static_cast<T>(
                update_atomic(address, sizeof(T),
                              modifying(apply<Operation>, operand, order_in(order)))
                    .old);
        } else {
            T old = load(address, 0);
            for (;;) {
                const T desired = Operation()(old, operand);
                if (compare_any<false>(sizeof(T), address, &old, &desired, order, 0)) return old;
            }
        }
    }
};

struct Nand {
    auto operator()(auto a, auto b) const { return ~(a & b); }
};

template <class T, class Operation>
void hook_fetch(Hooks& hooks, std::string_view name) {
    constexpr auto fetch = Sized<T>::template fetch<Operation>;
    hooks.step<fetch>(fmt::format("__tsan_atomic{}_fetch_{}", 8 * sizeof(T), name));
    hooks.step<fetch>(fmt::format("__atomic_fetch_{}_{}", name, sizeof(T)));
}

template <class T>
void hook_type(Hooks& hooks) {
    using Of = Sized<T>;
    const std::string tsan = fmt::format("__tsan_atomic{}_", 8 * sizeof(T));
    for (const auto& pattern : {tsan + "{}", fmt::format("__atomic_{{}}_{}", sizeof(T))}) {
        hooks.step<Of::load>(fmt::format(fmt::runtime(pattern), "load"));
        hooks.step<Of::store>(fmt::format(fmt::runtime(pattern), "store"));
        hooks.step<Of::exchange>(fmt::format(fmt::runtime(pattern), "exchange"));
    }
    hooks.step<Of::template compare<false>>(fmt::format("__atomic_compare_exchange_{}", sizeof(T)));
    hooks.step<Of::template compare<false>>(tsan + "compare_exchange_strong");
    hooks.step<Of::template compare<true>>(tsan + "compare_exchange_weak");
    hooks.step<Of::compare_value>(tsan + "compare_exchange_val");
    hook_fetch<T, std::plus<>>(hooks, "add");
    hook_fetch<T, std::minus<>>(hooks, "sub");
    hook_fetch<T, std::bit_and<>>(hooks, "and");
    hook_fetch<T, std::bit_or<>>(hooks, "or");
    hook_fetch<T, std::bit_xor<>>(hooks, "xor");
    hook_fetch<T, Nand>(hooks, "nand");
}

void thread_fence(int order) {
    world().steps.fence(order_in(order));
    world().steps.locate();
}

/// A fence of the processor's own, such as those around a `__sync` builtin. In revision 1 it is
/// part of the step before it.
void machine_fence(int order) {
    if (world().idle) return;
    if (world().revision() > 1) return thread_fence(order);
    if (!world().process.alone) world().simulator.memory().fence(world().me().id, order_in(order));
    world().memory.time_has_moved();
}

// The standard library's compiled code has atomics that no hook sees. The companion library stands
// in for them with these.

/// The thread lets go of an exception, whose owners are counted.
void share(const void* object) {
    world().steps.update(location_of(object, Location::Role::order),
                         modifying(nullptr, 0, Order::acq_rel));
    world().steps.say([] { return std::string("lets go of an exception"); });
}

// In revision 1, the next two take no step.

std::uint64_t load_in_library(std::uint64_t* atomic) {
    if (world().idle || world().revision() == 1) return *atomic;
    return load_atomic(atomic, sizeof(*atomic), Order::seq_cst);
}

std::uint64_t exchange_in_library(std::uint64_t* atomic, std::uint64_t value) {
    if (world().idle || world().revision() == 1) return std::exchange(*atomic, value);
    return Sized<std::uint64_t>::exchange(atomic, value, __ATOMIC_SEQ_CST);
}

}  // namespace

std::uint64_t load_atomic(const volatile void* address, std::size_t size, Order order) {
    return update_atomic(address, size, {{Manner::Kind::load, order, order}}).old;
}

void store_atomic(volatile void* address, std::size_t size, std::uint64_t bits, Order order) {
    if (world().idle) {
        set_value_bits(nullptr);
        return put(const_cast<void*>(address), size, bits);
    }
    Location& location = atomic_at(address, size);
    const MemoryAccess access = world().memory.access_now(Use::atomic_write);
    world().steps.store(location, bits, order);
    finish_atomic(location, access, true);
}

void hook_atomics(Hooks& hooks) {
    hook_type<std::uint8_t>(hooks);
    hook_type<std::uint16_t>(hooks);
    hook_type<std::uint32_t>(hooks);
    hook_type<std::uint64_t>(hooks);
    hook_type<Wide>(hooks);
    hooks.step<load_into>("__atomic_load");
    hooks.step<store_from>("__atomic_store");
    hooks.step<exchange_between>("__atomic_exchange");
    hooks.step<compare_between<false>>("__atomic_compare_exchange");
    hooks.step<compare_between<true>>("__confree_compare_exchange_weak");
    hooks.step<compare_any<false>>("__confree_exchange_strong");
    hooks.step<compare_any<true>>("__confree_exchange_weak");
    hooks.step<modify_any>("__confree_modify");
    hooks.bare("__confree_value_bits", set_value_bits);
    hooks.step<thread_fence>("__tsan_atomic_thread_fence");
    hooks.step<machine_fence>("__confree_machine_fence");
    hooks.step<share>("__confree_share", outside_calls(do_nothing));
    hooks.step<load_in_library>("__confree_library_load");
    hooks.step<exchange_in_library>("__confree_library_exchange");
}

}  // namespace confree::check::detail
