// The functions of <string.h> and <wchar.h>. Each reads only as far as its result requires, since
// an array need not have a terminator beyond that.
#include <cctype>
#include <cwctype>

#include "hooks.hpp"

namespace confree::check::detail {
namespace {

// The functions that write are hooks, so that a bad write is stopped before it is made.

template <class Char>
Char* move_items(Char* to, const Char* from, std::size_t count) {
    note_read(from, count);
    note_write(to, count);
    return static_cast<Char*>(std::memmove(to, from, count * sizeof(Char)));
}

template <class Char>
Char* move_to_end(Char* to, const Char* from, std::size_t count) {
    return move_items(to, from, count) + count;
}

void move_bytes_backwards(const char* from, char* to, std::size_t size) {
    move_items(to, from, size);
}

char* move_until(char* to, const char* from, int byte, std::size_t size) {
    const auto* found = static_cast<const char*>(std::memchr(from, byte, size));
    char* const end = move_to_end(to, from, found != nullptr ? found - from + 1 : size);
    return found != nullptr ? end : nullptr;
}

template <class Char>
Char* set_items(Char* to, int item, std::size_t count) {
    note_write(to, count);
    return std::fill_n(to, count, static_cast<Char>(item)) - count;
}

void clear_bytes(char* to, std::size_t size) { set_items(to, 0, size); }

template <class Char>
Char* copy_text(Char* to, const Char* from) {
    return move_items(to, from, length_of(from) + 1);
}

template <class Char>
Char* copy_text_to_end(Char* to, const Char* from) {
    return move_to_end(to, from, length_of(from) + 1) - 1;
}

template <class Char>
Char* copy_prefix_to_end(Char* to, const Char* from, std::size_t count) {
    const std::size_t used = note_read_text(from, count);
    return set_items(move_to_end(to, from, used), 0, count - used);
}

template <class Char>
Char* copy_prefix(Char* to, const Char* from, std::size_t count) {
    copy_prefix_to_end(to, from, count);
    return to;
}

template <class Char>
Char* append_prefix(Char* to, const Char* from, std::size_t most) {
    Char* const end = to + note_read_text(to);
    set_items(move_to_end(end, from, note_read_text(from, most)), 0, 1);
    return to;
}

template <class Char>
Char* append_text(Char* to, const Char* from) {
    return append_prefix(to, from, any_length);
}

template <class Char>
std::size_t copy_what_fits(Char* to, const Char* from, std::size_t room) {
    const std::size_t length = note_read_text(from);
    if (room != 0) set_items(move_to_end(to, from, std::min(length, room - 1)), 0, 1);
    return length;
}

template <class Char>
std::size_t append_what_fits(Char* to, const Char* from, std::size_t room) {
    const std::size_t used = note_read_text(to, room);
    return used + copy_what_fits(to + used, from, room - used);
}

template <class Char>
Char* duplicate_prefix(const Char* text, std::size_t most) {
    const std::size_t used = note_read_text(text, most);
    auto* copy = static_cast<Char*>(world().allocate((used + 1) * sizeof(Char), 1));
    if (copy != nullptr) set_items(move_to_end(copy, text, used), 0, 1);
    return copy;
}

template <class Char>
Char* duplicate_text(const Char* text) {
    return duplicate_prefix(text, any_length);
}

// The rest are passed through.

template <class Char>
void reads_both_arrays(const PassedCall& call) {
    note_read(call.pointer<Char>(0), call.arguments[2]);
    note_read(call.pointer<Char>(1), call.arguments[2]);
}

template <class Char, bool Bounded, bool IgnoresCase = false>
void reads_common_prefix(const PassedCall& call) {
    const Char* const a = call.pointer<Char>(0);
    const Char* const b = call.pointer<Char>(1);
    const std::size_t most = Bounded ? call.arguments[2] : any_length;
    const auto key = [](Char c) -> wint_t { return IgnoresCase ? std::towlower(c) : c; };
    std::size_t same = 0;
    while (same < most && key(a[same]) == key(b[same]) && a[same] != 0) ++same;
    for (const Char* text : {a, b}) note_read(text, std::min(same + 1, most));
}

/// Reads the first argument up to `past` items after the result. False if the result is null.
template <class Char>
bool note_read_until_found(const PassedCall& call, std::size_t past) {
    if (call.result == 0) return false;
    note_read(call.pointer<Char>(0), (call.result - call.arguments[0]) / sizeof(Char) + past);
    return true;
}

template <class Char>
void finds_in_text(const PassedCall& call) {
    if (!note_read_until_found<Char>(call, 1)) note_read_text(call.pointer<Char>(0));
}

template <class Char>
void hook_characters(Hooks& hooks, const std::string& mem, const std::string& str) {
    const std::string stp = str == "str" ? "stp" : "wcp";
    // A fortified variant has the size of its target as one more argument, which is not needed. The
    // prelude sends GCC's builtins to the names with `__confree_`.
    const auto variants = [](const std::string& name) {
        return "{,__confree_}" + name + " __{,confree_}" + name + "_chk";
    };
    hooks.plain<move_items<Char>>(variants(mem + "{cpy,move}"));
    hooks.plain<move_to_end<Char>>(variants(mem + "pcpy"));
    hooks.plain<set_items<Char>>(variants(mem + "set"));
    hooks.plain<copy_text<Char>>(variants(str + "cpy"));
    hooks.plain<copy_text_to_end<Char>>(variants(stp + "cpy"));
    hooks.plain<copy_prefix<Char>>(variants(str + "ncpy"));
    hooks.plain<copy_prefix_to_end<Char>>(variants(stp + "ncpy"));
    hooks.plain<append_text<Char>>(variants(str + "cat"));
    hooks.plain<append_prefix<Char>>(variants(str + "ncat"));
    hooks.plain<copy_what_fits<Char>>(variants(str + "lcpy"));
    hooks.plain<append_what_fits<Char>>(variants(str + "lcat"));
    hooks.plain<duplicate_text<Char>>(str + "dup");

    hooks.pass(mem + "cmp", reads_both_arrays<Char>);
    hooks.pass(str + "cmp", reads_common_prefix<Char, false>);
    hooks.pass(str + "ncmp", reads_common_prefix<Char, true>);
    hooks.pass("{,__}" + str + "casecmp{,_l}", reads_common_prefix<Char, false, true>);
    hooks.pass("{,__}" + str + "ncasecmp{,_l}", reads_common_prefix<Char, true, true>);
    hooks.pass("{,__}" + str + "coll{,_l}", reads_common_prefix<Char, false>);
    hooks.pass(str + "{len,rchr}",
               [](const PassedCall& call) { note_read_text(call.pointer<Char>(0)); });
    hooks.pass(str + "{nlen,width}", [](const PassedCall& call) {
        note_read_text(call.pointer<Char>(0), call.arguments[1]);
    });
    hooks.pass(str + "{chr,chrnul}", finds_in_text<Char>);
    hooks.pass(mem + "chr", [](const PassedCall& call) {
        if (!note_read_until_found<Char>(call, 1))
            note_read(call.pointer<Char>(0), call.arguments[2]);
    });
    hooks.pass(str + "pbrk", [](const PassedCall& call) {
        finds_in_text<Char>(call);
        note_read_text(call.pointer<Char>(1));
    });
    hooks.pass(str + "{str,casestr,wcs}", [](const PassedCall& call) {
        if (!note_read_until_found<Char>(call, note_read_text(call.pointer<Char>(1))))
            note_read_text(call.pointer<Char>(0));
    });
    hooks.pass(str + "{spn,cspn}", [](const PassedCall& call) {
        note_read(call.pointer<Char>(0), call.result + 1);
        note_read_text(call.pointer<Char>(1));
    });
    hooks.pass("{,__}" + str + "xfrm{,_l}", [](const PassedCall& call) {
        note_read_text(call.pointer<Char>(1));
        note_write(call.pointer<Char>(0), std::min(call.result + 1, call.arguments[2]));
    });
}

int compare_bytes(const char* a, const char* b, std::size_t size) {
    for (const char* bytes : {a, b}) note_read(bytes, size);
    return std::memcmp(a, b, size);
}

}  // namespace

void hook_strings(Hooks& hooks) {
    hook_characters<char>(hooks, "mem", "str");
    hook_characters<wchar_t>(hooks, "wmem", "wcs");

    hooks.plain<move_items<char>>("__tsan_{memcpy,memmove}");
    hooks.plain<set_items<char>>("__tsan_memset");
    hooks.plain<compare_bytes>("bcmp __memcmpeq __confree_memcmp");
    hooks.plain<move_bytes_backwards>("{,__confree_}bcopy");
    hooks.plain<move_until>("memccpy");
    hooks.plain<clear_bytes>("{,__confree_}bzero explicit_bzero __explicit_bzero_chk");
    hooks.plain<duplicate_prefix<char>>("strndup");

    hooks.pass("strverscmp", reads_common_prefix<char, false>);
    hooks.pass("index rawmemchr", finds_in_text<char>);
    hooks.pass("rindex basename", [](const PassedCall& call) { note_read_text(call.pointer(0)); });
    hooks.pass("memrchr", [](const PassedCall& call) {
        const std::size_t skipped = call.result != 0 ? call.result - call.arguments[0] : 0;
        note_read(call.pointer(0) + skipped, call.arguments[2] - skipped);
    });
    hooks.pass("memmem", [](const PassedCall& call) {
        note_read(call.pointer(2), call.arguments[3]);
        if (!note_read_until_found<char>(call, call.arguments[3]))
            note_read(call.pointer(0), call.arguments[1]);
    });
}

}  // namespace confree::check::detail
