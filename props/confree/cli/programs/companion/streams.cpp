// Compiled code moves the positions in a stream's buffer, without a call of the buffer's members.
#include <istream>
#include <ostream>
#include <string>

#include "hooks.hpp"

namespace confree::companion {
namespace {

/// A stream without a buffer of characters, such as `std::cout`, has no position to move.
class Positions : public std::streambuf {
public:
    static void write_input(std::istream& stream) {
        if (stream.rdbuf() == nullptr) return;
        char*& next = stream.rdbuf()->*&Positions::_M_in_cur;
        if (next != nullptr) write(next);
    }
    static void write_output(std::ostream& stream) {
        if (stream.rdbuf() == nullptr) return;
        char*& next = stream.rdbuf()->*&Positions::_M_out_cur;
        if (next != nullptr) write(next);
    }
};

}  // namespace

/// The members of `std::ostream::sentry`, which each output function makes first.
struct Sentry {
    bool is_ok;
    std::ostream* stream;
};

// The linker wraps no call within one object file. But the library's constructor is a weak symbol,
// so this one takes its place. It does what [ostream.sentry] says.
void begin_output(Sentry* sentry, std::ostream& stream) asm("_ZNSo6sentryC1ERSo");
void begin_output(Sentry* sentry, std::ostream& stream) {
    Positions::write_output(stream);
    if (stream.good() && stream.tie() != nullptr) stream.tie()->flush();
    *sentry = {stream.good(), &stream};
    if (stream.bad()) stream.setstate(std::ios::failbit);
}

/// Each source that has string streams refers to this, so that this file is linked.
void string_streams() asm("__confree_string_streams");
void string_streams() {}

// Of the input functions, only these are compiled.

CONFREE_WRAP("_ZNSi6ignoreEl", std::istream&, ignore, std::istream& stream, long count) {
    Positions::write_input(stream);
    return real_ignore(stream, count);
}

CONFREE_WRAP("_ZNSi6ignoreEli", std::istream&, ignore_until, std::istream& stream, long count,
             int end) {
    Positions::write_input(stream);
    return real_ignore_until(stream, count, end);
}

CONFREE_WRAP("_ZNSi7getlineEPclc", std::istream&, line_into_array, std::istream& stream, char* to,
             long room, char end) {
    Positions::write_input(stream);
    if (room > 0) write(*to);
    return real_line_into_array(stream, to, room, end);
}

CONFREE_WRAP(
    "_ZSt7getlineIcSt11char_traitsIcESaIcEERSt13basic_istreamIT_T0_ES7_"
    "RNSt7__cxx1112basic_stringIS4_S5_T1_EES4_",
    std::istream&, line_into_string, std::istream& stream, std::string& to, char end) {
    Positions::write_input(stream);
    write(to);
    return real_line_into_string(stream, to, end);
}

CONFREE_WRAP(
    "_ZStrsIcSt11char_traitsIcESaIcEERSt13basic_istreamIT_T0_ES7_"
    "RNSt7__cxx1112basic_stringIS4_S5_T1_EE",
    std::istream&, word_into_string, std::istream& stream, std::string& to) {
    Positions::write_input(stream);
    write(to);
    return real_word_into_string(stream, to);
}

}  // namespace confree::companion
