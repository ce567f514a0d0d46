// Functions that keep state between their calls. Here that state begins afresh in each run, and is
// checked for races wherever glibc does not lock it.
#include <clocale>
#include <cmath>
#include <csignal>
#include <random>

#include "hooks.hpp"

namespace confree::check::detail {
namespace {

HiddenState& hidden() { return world().process.hidden; }

/// Ends the token that begins at `first`, and moves the cursor past it. Gives the token's end.
template <class Char>
Char* cut_token(Char* first, std::basic_string_view<Char> delimiters, Char*& cursor) {
    Char* end = first;
    while (*end != 0 && delimiters.find(*end) == delimiters.npos) ++end;
    note_read(first, end - first + 1);
    cursor = *end != 0 ? end + 1 : end;
    if (*end == 0) return end;
    note_write(end);
    *end = 0;
    return end;
}

template <class Char>
Char* next_token(Char* text, const Char* delimiter_list, Char** cursor) {
    const std::basic_string_view<Char> delimiters(delimiter_list, note_read_text(delimiter_list));
    note_write(cursor);
    if (text == nullptr) text = *cursor;
    Char* first = text;
    while (delimiters.find(*first) != delimiters.npos) ++first;
    note_read(text, first - text);
    return cut_token(first, delimiters, *cursor) != first ? first : nullptr;
}

char* next_field(char** cursor, const char* delimiters) {
    note_read(cursor);
    char* const first = *cursor;
    if (first == nullptr) return nullptr;
    note_write(cursor);
    const char* const end =
        cut_token(first, std::string_view(delimiters, note_read_text(delimiters)), *cursor);
    if (*cursor == end) *cursor = nullptr;
    return first;
}

char* next_hidden_token(char* text, const char* delimiters) {
    return next_token(text, delimiters, &hidden().token_cursor);
}

template <auto Convert>
std::tm* calendar_time(const std::time_t* seconds) {
    note_read(seconds);
    note_write(&hidden().calendar_time);
    return Convert(seconds, &hidden().calendar_time);
}

char* text_of_time(const std::tm* time) {
    note_read(time);
    note_write(&hidden().time_text);
    return asctime_r(time, hidden().time_text.data());
}

char* text_of_seconds(const std::time_t* seconds) {
    return text_of_time(calendar_time<localtime_r>(seconds));
}

// Random numbers.

enum Generator { of_rand, of_rand48, of_device };

std::uint64_t use_generator(Generator generator, Modify modify, std::uint64_t operand) {
    if (generator == of_rand48) note_write(&hidden().rand48);
    // In revision 1, all three share one sequence.
    Location& state = world().process.generators[world().revision() > 1 ? generator : of_rand];
    const std::uint64_t old =
        world().steps.update(state, modifying(modify, operand, Order::relaxed)).old;
    world().liveness().changed();
    world().steps.say([] { return std::string("uses the random numbers"); });
    return mix(old);
}

template <Generator Source>
std::uint32_t random_word() {
    const Modify next = [](std::uint64_t state, std::uint64_t) { return state + 1; };
    return use_generator(Source, next, 0) >> 32;
}

template <Generator Source>
long random_number() {
    return random_word<Source>() >> 1;
}

long signed_random_number() { return static_cast<std::int32_t>(random_word<of_rand48>()); }
double random_fraction() { return std::ldexp(random_word<of_rand48>(), -32); }

/// A generator that has had no seed behaves as with the seed 1.
template <Generator Source>
void set_seed(unsigned seed) {
    use_generator(Source, nullptr, seed == 1 ? 0 : mix(seed));
}

unsigned real_random_word() { return std::random_device()(); }

// Locales. A run's own are freed at its end, and the real thread has that of the running one.

locale_t keep_locale(locale_t made) {
    if (made != nullptr) world().process.locales.push_back(made);
    return made;
}

void forget_locale(locale_t locale) {
    auto& locales = world().process.locales;
    if (const auto at = std::ranges::find(locales, locale); at != locales.end()) locales.erase(at);
}

locale_t new_locale(int categories, const char* name, locale_t base) {
    note_read_text(name);
    locale_t made = newlocale(categories, name, base);
    if (made != nullptr) forget_locale(base);
    return keep_locale(made);
}

locale_t copy_locale(locale_t locale) { return keep_locale(duplocale(locale)); }

void free_locale(locale_t locale) {
    forget_locale(locale);
    freelocale(locale);
}

locale_t use_locale(locale_t locale) {
    locale_t before = world().me().locale;
    if (locale != nullptr) world().me().locale = locale;
    world().use_locale(world().me().locale);
    return before;
}

// Very many functions read the global locale, and none is seen to. So a change must come while the
// thread is the only one.
char* set_locale(int category, const char* name) {
    if (name == nullptr) return std::setlocale(category, nullptr);
    note_read_text(name);
    if (!world().process.alone) world().refuse("calls setlocale after it has started a thread");
    world().process.has_set_locale = true;
    return std::setlocale(category, name);
}

/// glibc words a number that it does not know in a buffer of the calling thread.
template <char* (*Describe)(int), int LastKnown>
const char* describe_number(int number) {
    if (number >= 0 && number <= LastKnown) return Describe(number);
    return (world().me().error_text = Describe(number)).c_str();
}

}  // namespace

void hook_hidden_state(Hooks& hooks) {
    hooks.plain<next_token<char>>("{,__}strtok_r");
    hooks.plain<next_token<wchar_t>>("wcstok");
    hooks.plain<next_field>("strsep");
    hooks.plain<next_hidden_token>("strtok");
    hooks.plain<calendar_time<localtime_r>>("localtime");
    hooks.plain<calendar_time<gmtime_r>>("gmtime");
    hooks.bare("strerror", describe_number<strerror, EHWPOISON>);
    hooks.bare("strsignal", describe_number<strsignal, SIGSYS>);
    hooks.plain<text_of_time>("asctime");
    hooks.plain<text_of_seconds>("ctime");

    hooks.step<random_number<of_rand>>("rand random");
    hooks.step<set_seed<of_rand>>("srand srandom");
    hooks.step<random_number<of_rand48>>("lrand48");
    hooks.step<signed_random_number>("mrand48");
    hooks.step<random_fraction>("drand48");
    hooks.step<set_seed<of_rand48>>("srand48");
    hooks.step<random_word<of_device>>("arc4random __wrap__ZNSt13random_device9_M_getvalEv",
                                       outside_calls(real_random_word));

    hooks.plain<new_locale>("{,__}newlocale", really_runs);
    hooks.bare("{,__}duplocale", copy_locale, really_runs);
    hooks.bare("{,__}freelocale", free_locale, really_runs);
    hooks.bare("{,__}uselocale", use_locale);
    hooks.plain<set_locale>("setlocale", is_refused);
}

}  // namespace confree::check::detail
