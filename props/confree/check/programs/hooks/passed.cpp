// The functions that really run, apart from those for strings. Each row says what memory they
// touch.
#include <pthread.h>

#include <cfenv>
#include <clocale>
#include <cmath>
#include <csignal>
#include <cstdlib>

#include "hooks.hpp"

namespace confree::check::detail {
namespace {

template <std::size_t Argument, class T>
void writes_one(const PassedCall& call) {
    note_write(call.pointer<T>(Argument));
}

template <std::size_t Argument, class T>
void reads_one(const PassedCall& call) {
    note_read(call.pointer<T>(Argument));
}

/// A getter: it reads an object, and writes a value.
template <class Object, class Value>
void reads_first_writes_second(const PassedCall& call) {
    note_read(call.pointer<Object>(0));
    note_write(call.pointer<Value>(1));
}

template <std::size_t Argument>
void reads_text_at(const PassedCall& call) {
    note_read_text(call.pointer(Argument));
}

// A parser reads its number and the character after it. The number is parsed again to find that.

template <class Char>
void note_parsed_integer(const Char* text, int base) {
    Char* end = const_cast<Char*>(text);
    if constexpr (sizeof(Char) == 1) {
        static_cast<void>(std::strtoull(text, &end, base));
    } else {
        std::wcstoull(text, &end, base);
    }
    note_read(text, end - text + 1);
}

template <class Char>
void note_parsed_real(const Char* text) {
    const int kept = errno;
    Char* end = nullptr;
    if constexpr (sizeof(Char) == 1) {
        static_cast<void>(std::strtod(text, &end));
    } else {
        std::wcstod(text, &end);
    }
    note_read(text, end - text + 1);
    errno = kept;
}

template <class Char, auto Parse, class... Locale>
long double parse_long_double(const Char* text, Char** end, Locale... locale) {
    note_parsed_real(text);
    note_write(end);
    return Parse(text, end, locale...);
}

template <class Char>
void pass_parsers(Hooks& hooks, const std::string& str) {
    hooks.pass("{,__,__isoc23_}" + str + "to{l,ll,q,ul,ull,uq,imax,umax}{,_l}",
               [](const PassedCall& call) {
                   note_parsed_integer(call.pointer<Char>(0), static_cast<int>(call.arguments[2]));
                   note_write(call.pointer<Char*>(1));
               });
    hooks.pass("{,__}" + str + "to{f,d,f32,f32x,f64}{,_l}", [](const PassedCall& call) {
        note_parsed_real(call.pointer<Char>(0));
        note_write(call.pointer<Char*>(1));
    });
}

int print_long_double(char* to, std::size_t room, const char* format, long double value) {
    note_read_text(format);
    const int length = strfroml(to, room, format, value);
    if (room != 0) note_written_text(to);
    return length;
}

void pass_numbers(Hooks& hooks) {
    pass_parsers<char>(hooks, "str");
    pass_parsers<wchar_t>(hooks, "wcs");
    hooks.plain<parse_long_double<char, strtold>>("strtold");
    hooks.plain<parse_long_double<wchar_t, wcstold>>("wcstold");
    hooks.plain<parse_long_double<char, strtold_l, locale_t>>("{,__}strtold_l");
    hooks.plain<parse_long_double<wchar_t, wcstold_l, locale_t>>("{,__}wcstold_l");
    hooks.pass("ato{i,l,ll}",
               [](const PassedCall& call) { note_parsed_integer(call.pointer(0), 10); });
    hooks.pass("atof", [](const PassedCall& call) { note_parsed_real(call.pointer(0)); });
    hooks.pass("strfrom{f,d,f32,f32x,f64}", [](const PassedCall& call) {
        note_read_text(call.pointer(2));
        if (call.arguments[1] != 0) note_written_text(call.pointer(0));
    });
    hooks.pass("{,l,ll,imax}{abs,div} ffs{,l,ll} hton{s,l} ntoh{s,l} difftime");
    hooks.plain<print_long_double>("strfroml");
    hooks.pass("srand48_r", writes_one<1, drand48_data>);
    hooks.pass("{d,l,m}rand48_r", [](const PassedCall& call) {
        note_write(call.pointer<drand48_data>(0));
        note_write(call.pointer<long>(1));
    });
    hooks.pass("rand_r", writes_one<0, unsigned>);
    hooks.pass("{e,n,j}rand48", writes_one<0, std::array<unsigned short, 3>>);
}

long double split_long_double(long double value, int* exponent) {
    note_write(exponent);
    return std::frexp(value, exponent);
}

long double whole_of_long_double(long double value, long double* whole) {
    note_write(whole);
    return std::modf(value, whole);
}

long double remainder_of_long_doubles(long double x, long double y, int* quotient) {
    note_write(quotient);
    return std::remquo(x, y, quotient);
}

long double gamma_of_long_double(long double value, int* sign) {
    note_write(sign);
    return lgammal_r(value, sign);
}

void sine_and_cosine_of_long_double(long double value, long double* sine, long double* cosine) {
    for (long double* result : {sine, cosine}) note_write(result);
    sincosl(value, sine, cosine);
}

template <class Real>
void writes_sine_and_cosine(const PassedCall& call) {
    for (const int argument : {0, 1}) note_write(call.pointer<Real>(argument));
}

void pass_mathematics(Hooks& hooks) {
    const std::string types = "{,f,l,f32,f32x,f64,f64x,f128}";
    hooks.pass("{,c}{,a}{sin,cos,tan}{,h}" + types);
    // `lgamma` also sets `signgam`, which few programs read. Distributions call it from any thread.
    hooks.pass(
        "{atan2,cbrt,ceil,copysign,drem,erf,erfc,exp,exp10,exp2,expm1,fabs,fdim,finite,floor,fma,"
        "fmax,fmaxmag,fmin,fminmag,fmod,gamma,hypot,ilogb,isinf,isnan,j0,j1,jn,ldexp,lgamma,llogb,"
        "llrint,llround,log,log10,log1p,log2,logb,lrint,lround,nan,nearbyint,nextafter,nextdown,"
        "nexttoward,nextup,pow,remainder,rint,round,roundeven,scalb,scalbln,scalbn,significand,"
        "sqrt,tgamma,trunc,y0,y1,yn,cabs,carg,cexp,cimag,clog,clog10,conj,cpow,cproj,creal,csqrt,"
        "__finite,__fpclassify,__isinf,__isnan,__iseqsig,__issignaling,__signbit}" +
        types);
    hooks.pass("f{max,min}imum{,_mag}{,_num}" + types);
    hooks.pass("{frexp,remquo}{,f} lgamma{,f}_r", writes_one<0, int>);
    hooks.pass("modf", writes_one<0, double>);
    hooks.pass("modff", writes_one<0, float>);
    hooks.pass("sincos", writes_sine_and_cosine<double>);
    hooks.pass("sincosf", writes_sine_and_cosine<float>);
    hooks.plain<split_long_double>("frexpl");
    hooks.plain<whole_of_long_double>("modfl");
    hooks.plain<remainder_of_long_doubles>("remquol");
    hooks.plain<gamma_of_long_double>("lgammal_r");
    hooks.plain<sine_and_cosine_of_long_double>("sincosl");
    hooks.pass("{,u}fromfp{,x}" + types + " {f,d}{add,sub,mul,div,fma,sqrt}{,l}");
    hooks.pass("fegetenv feholdexcept", writes_one<0, std::fenv_t>);
    hooks.pass("fe{set,update}env", [](const PassedCall& call) {
        const auto* const given = call.pointer<std::fenv_t>(0);
        if (given != FE_DFL_ENV && given != FE_NOMASK_ENV) note_read(given);
    });
    hooks.pass("fegetexceptflag", writes_one<0, std::fexcept_t>);
    hooks.pass("fe{set,test}exceptflag", reads_one<0, std::fexcept_t>);
    // Each fiber has its own rounding mode, which `run_thread` sets as a thread begins.
    hooks.pass("fe{get,set}round fe{clear,raise,test,get,set,enable,disable}except");
    hooks.bare("__atomic_feraiseexcept", feraiseexcept);  // So that libatomic is not needed.
}

// A conversion between encodings returns the number of items that it has read or written. The
// encodings of glibc's locales have no shift states, so none keeps hidden state between calls.

constexpr std::size_t bad_sequence = -1;
constexpr std::size_t unfinished_sequence = -2;

template <class Wide, class Result = std::size_t>
void decodes_character(const PassedCall& call) {
    const std::size_t read = static_cast<Result>(call.result);
    const std::size_t most = call.arguments[2];
    note_read(call.pointer(1), std::min(read == unfinished_sequence ? most
                                        : read == 0 || read > most  ? 1
                                                                    : read,
                                        most));
    if (read < unfinished_sequence) note_write(call.pointer<Wide>(0));
}

template <class Wide>
void decodes_with_state(const PassedCall& call) {
    decodes_character<Wide>(call);
    note_write(call.pointer<mbstate_t>(3));
}

template <class Result>
void encodes_character(const PassedCall& call) {
    const std::size_t written = static_cast<Result>(call.result);
    if (written != bad_sequence) note_write(call.pointer(0), written);
}

template <class From, class To>
void converts_text(const PassedCall& call) {
    note_read_text(call.pointer<From>(1), call.arguments[0] != 0 ? call.arguments[2] : any_length);
    if (call.result != bad_sequence)
        note_write(call.pointer<To>(0), std::min(call.result + 1, call.arguments[2]));
}

/// These move a cursor over the text, so what they have read is known only from both its values.
template <class From, class To, auto Convert>
std::size_t convert_some(To* to, const From** cursor, std::size_t most, std::size_t room,
                         mbstate_t* state) {
    to != nullptr ? note_write(cursor) : note_read(cursor);
    note_write(state);
    const From* const first = *cursor;
    const std::size_t made = Convert(to, cursor, most, room, state);
    const bool stopped = to != nullptr && *cursor != nullptr;
    note_read_text(first, stopped ? *cursor - first : made == bad_sequence ? 1 : most);
    if (made != bad_sequence) note_write(to, stopped ? made : made + 1);
    return made;
}

template <class From, class To, auto Convert>
std::size_t convert_all(To* to, const From** cursor, std::size_t room, mbstate_t* state) {
    return convert_some<From, To, Convert>(to, cursor, length_of(*cursor) + 1, room, state);
}

void pass_characters(Hooks& hooks) {
    hooks.pass(
        "{,__}is{,w}{alnum,alpha,ascii,blank,cntrl,digit,graph,lower,print,punct,space,"
        "upper,xdigit,ctype}{,_l} {,__}to{,w}{lower,upper,ascii,ctrans}{,_l} "
        "__ctype_{b_loc,tolower_loc,toupper_loc,get_mb_cur_max} btowc wctob wcwidth");
    hooks.pass("{,__}wc{type,trans}{,_l}", reads_text_at<0>);
    hooks.pass("mbsinit", reads_one<0, mbstate_t>);
    hooks.pass("mbtowc", decodes_character<wchar_t, int>);
    hooks.pass("mbrtowc mbrtoc32", decodes_with_state<wchar_t>);
    hooks.pass("mbrtoc16", decodes_with_state<char16_t>);
    hooks.pass("mbrtoc8", decodes_with_state<char>);
    hooks.pass("{,__}mbrlen", [](const PassedCall& call) {
        const auto& given = call.arguments;
        decodes_with_state<char>({{0, given[0], given[1], given[2]}, call.result});
    });
    hooks.pass("mblen", [](const PassedCall& call) {
        decodes_character<char, int>({{0, call.arguments[0], call.arguments[1]}, call.result});
    });
    hooks.pass("wctomb __wctomb_chk", encodes_character<int>);
    hooks.pass("{wc,c8,c16,c32}rtomb __wcrtomb_chk", [](const PassedCall& call) {
        encodes_character<std::size_t>(call);
        note_write(call.pointer<mbstate_t>(2));
    });
    hooks.pass("mbstowcs __mbstowcs_chk", converts_text<char, wchar_t>);
    hooks.pass("wcstombs __wcstombs_chk", converts_text<wchar_t, char>);
    hooks.plain<convert_some<char, wchar_t, mbsnrtowcs>>("mbsnrtowcs __mbsnrtowcs_chk");
    hooks.plain<convert_some<wchar_t, char, wcsnrtombs>>("wcsnrtombs __wcsnrtombs_chk");
    hooks.plain<convert_all<char, wchar_t, mbsnrtowcs>>("mbsrtowcs __mbsrtowcs_chk");
    hooks.plain<convert_all<wchar_t, char, wcsnrtombs>>("wcsrtombs __wcsrtombs_chk");
}

template <class Char>
void formats_time(const PassedCall& call) {
    note_read_text(call.pointer<Char>(2));
    note_read(call.pointer<std::tm>(3));
    note_write(call.pointer<Char>(0), std::min(call.result + 1, call.arguments[1]));
}

void pass_calendar(Hooks& hooks) {
    hooks.pass("{gm,local}time_r", reads_first_writes_second<std::time_t, std::tm>);
    hooks.pass("mktime timegm timelocal", writes_one<0, std::tm>);
    hooks.pass("{,__}strftime{,_l}", formats_time<char>);
    hooks.pass("{,__}wcsftime{,_l}", formats_time<wchar_t>);
    hooks.pass("strptime{,_l}", [](const PassedCall& call) {
        note_read(call.pointer(0), call.result != 0 ? call.result - call.arguments[0] : 1);
        note_read_text(call.pointer(1));
        note_write(call.pointer<std::tm>(2));
    });
    hooks.pass("asctime_r", [](const PassedCall& call) {
        note_read(call.pointer<std::tm>(0));
        note_written_text(reinterpret_cast<const char*>(call.result));
    });
    hooks.pass("ctime_r", [](const PassedCall& call) {
        note_read(call.pointer<std::time_t>(0));
        note_written_text(reinterpret_cast<const char*>(call.result));
    });
    hooks.pass("tzset");
}

void pass_attributes(Hooks& hooks) {
    const auto both = [&](const std::string& start, const std::string& parts, Hooks::Accesses sets,
                          Hooks::Accesses gets) {
        hooks.pass(start + "{init,destroy} " + start + "set" + parts, sets);
        hooks.pass(start + "get" + parts, gets);
    };
    // The attributes of each kind of lock begin with an int.
    both("pthread_{mutex,cond,barrier,rwlock}attr_",
         "{type,kind_np,pshared,protocol,prioceiling,robust,robust_np,clock}", writes_one<0, int>,
         reads_first_writes_second<int, int>);
    both("pthread_attr_", "{detachstate,inheritsched,schedparam,schedpolicy,scope}",
         writes_one<0, pthread_attr_t>, reads_first_writes_second<pthread_attr_t, int>);
    both("pthread_attr_", "{stack,stackaddr,stacksize,guardsize}", writes_one<0, pthread_attr_t>,
         reads_first_writes_second<pthread_attr_t, std::size_t>);
    hooks.pass("pthread_attr_getaffinity_np",
               [](const PassedCall& call) { note_write(call.pointer(2), call.arguments[1]); });
    hooks.pass("sig{empty,fill,add,del,and,or}set", writes_one<0, unsigned long>);
    hooks.pass("sig{ismember,isemptyset}", reads_one<0, unsigned long>);
}

/// The comparison is the program's own code, and announces what it reads.
void sorts(const PassedCall& call) {
    if (call.arguments[1] > 1) note_write(call.pointer(0), call.arguments[1] * call.arguments[2]);
}

}  // namespace

void pass_functions(Hooks& hooks) {
    pass_numbers(hooks);
    pass_mathematics(hooks);
    pass_characters(hooks);
    pass_calendar(hooks);
    pass_attributes(hooks);

    hooks.pass("qsort{,_r}", sorts);
    hooks.pass("{,secure_,__secure_}getenv {,n}gettext", reads_text_at<0>);
    hooks.pass("{,__}d{,c}{,n}gettext", reads_text_at<1>);
    // GNU's version may give a text of its own, and then leaves the buffer alone.
    hooks.pass("strerror_r", [](const PassedCall& call) {
        if (call.result == call.arguments[1] && call.arguments[2] != 0)
            note_written_text(call.pointer(1));
    });
    hooks.pass("__xpg_strerror_r", [](const PassedCall& call) {
        if (call.arguments[2] != 0) note_written_text(call.pointer(1));
    });
    hooks.pass(
        "bsearch strerror{_l,desc_np,name_np} {,__}nl_langinfo{,_l} localeconv "
        "__errno_location getpagesize getauxval pthread_equal thrd_equal _dl_find_object "
        "__atomic_is_lock_free");
}

}  // namespace confree::check::detail
