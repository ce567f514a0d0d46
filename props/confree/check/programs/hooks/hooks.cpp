#include "hooks.hpp"

#include <dlfcn.h>
#include <fnmatch.h>

#include <algorithm>
#include <utility>
#include <vector>

namespace confree::check::detail {
namespace {

/// Those functions of the C library that neither block nor reach outside, and keep no state.
constexpr std::array harmless{"str[cnrstfelpvx]*",
                              "stp*",
                              "mem[cmrs]*",
                              "rawmemchr",
                              "wcs*",
                              "wmem*",
                              "wc[rt]*",
                              "mb[rs]*",
                              "mbtowc",
                              "btowc",
                              "is*",
                              "to[luw]*",
                              "__ctype_*",
                              "__*_l",
                              "__*locale",
                              "newlocale",
                              "freelocale",
                              "uselocale",
                              "nl_langinfo*",
                              "localeconv",
                              "*gettext",
                              "__errno_location",
                              "*sscanf",
                              "s*printf",
                              "vs*printf",
                              "__*s*printf_chk",
                              "__str*_chk",
                              "__wmem*_chk",
                              "__mbs*_chk",
                              "ato[ifl]*",
                              "qsort*",
                              "bsearch",
                              "*abs",
                              "*div",
                              "ffs*",
                              "rand_r",
                              "ldexp*",
                              "frexp*",
                              "modf*",
                              "*getenv",
                              "getpagesize",
                              "getauxval",
                              "gmtime_r",
                              "localtime_r",
                              "mktime",
                              "sig[efad]*set",
                              "sigismember",
                              "[enj]rand48",
                              "timegm",
                              "difftime",
                              "hton?",
                              "ntoh?",
                              "pthread_attr_*",
                              "pthread_*attr_[dis]*",
                              "pthread_*attr_get*",
                              "pthread_equal",
                              "_dl_find_object",
                              "__atomic_is_lock_free",
                              "__atomic_feraiseexcept"};

bool is_harmless(const std::string& name, void* real) {
    const auto matches = [&](const char* pattern) {
        return fnmatch(pattern, name.c_str(), 0) == 0;
    };
    Dl_info info{};
    if (real == nullptr || dladdr(real, &info) == 0) return false;
    const std::string_view library = info.dli_fname;
    const auto is = [&](const char* file) { return library.find(file) != std::string_view::npos; };
    if (is("/libm.so") || is("/libgcc_s.so")) return true;
    return (is("/libc.so") || is("/ld-") || is("/libatomic.so")) &&
           std::ranges::any_of(harmless, matches);
}

constexpr std::size_t most_refused = 512;
std::vector<std::string> refused_names;

[[gnu::noinline]] void refuse_call(std::size_t number) {
    world().refuse("calls " +
                   (number + 1 < most_refused ? refused_names[number] : "a library function") +
                   ", which the simulator does not control");
}

template <std::size_t... Number>
constexpr auto refusals(std::index_sequence<Number...> /*all*/) {
    return std::array<void (*)(), sizeof...(Number)>{[] { refuse_call(Number); }...};
}

}  // namespace

Hooks::Hooks() {
    for (const auto add : {hook_accesses, hook_allocation, hook_atomics, hook_locks, hook_waits,
                           hook_threads, hook_machine, hook_output}) {
        add(*this);
    }
}

void* Hooks::find(std::string_view name) const {
    // A race detector needs these hints because it does not know the memory model.
    const bool hint = name.starts_with("Annotate") || name.starts_with("__tsan_mutex_") ||
                      name == "__tsan_acquire" || name == "__tsan_release";
    const auto hook = table_.find(hint ? "__tsan_init" : name);
    return hook != table_.end() ? hook->second : nullptr;
}

void* Hooks::refusal(std::string_view name) {
    static constexpr auto stubs = refusals(std::make_index_sequence<most_refused>());
    refused_names.emplace_back(name);
    return reinterpret_cast<void*>(stubs[std::min(refused_names.size(), most_refused) - 1]);
}

Image::Binding Hooks::bind(std::string_view name, void* real, bool function) const {
    void* bound = find(name);
    if (bound == nullptr)
        bound = !function || is_harmless(std::string(name), real) ? real : refusal(name);
    return {bound, bound};
}

[[gnu::noinline]] void look_at_thread(const void* frame, std::uint64_t arguments, bool may_step) {
    ProgramThread& me = world().me();
    if (world().narrating()) me.place = world().places.capture(me.id);
    if (may_step && world().liveness().wants_callers())
        world().liveness().before_read(me.id, {frame, me.stack_top, world().caller, arguments});
}

[[gnu::noinline]] void scrub_stack() {
    std::array<char, 1024> dead;
    explicit_bzero(dead.data(), dead.size());
}

}  // namespace confree::check::detail
