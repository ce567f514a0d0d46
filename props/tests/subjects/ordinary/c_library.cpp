// The memory that the C library touches for its callers. The correct variants also run natively.
#include <strings.h>

#include <array>
#include <atomic>
#include <cfenv>
#include <clocale>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <ctime>
#include <cwchar>
#include <locale>
#include <memory_resource>
#include <sstream>

#include "scenario.hpp"

namespace {

/// A call of a function on a buffer that holds "12 ab", and the last byte that it touches there.
struct Touching {
    std::string_view name;
    void (*call)(char* bytes);
    std::size_t last;
    bool writes = false;
};

template <class T>
T* as(char* bytes) {
    return reinterpret_cast<T*>(bytes);
}

template <class... Arguments>
void print_nowhere(const char* format, Arguments... arguments) {
    assert(std::snprintf(nullptr, 0, format, arguments...) >= 0);
}

// NOLINTBEGIN(bugprone-suspicious-string-compare, bugprone-not-null-terminated-result)
const Touching touching[]{
    {"strlen", [](char* at) { assert(std::strlen(at) == 5); }, 5},
    {"strnlen", [](char* at) { assert(strnlen(at, 2) == 2); }, 1},
    {"strchr", [](char* at) { assert(std::strchr(at, ' ') == at + 2); }, 2},
    {"strrchr", [](char* at) { assert(std::strrchr(at, '1') == at); }, 5},
    {"memchr", [](char* at) { assert(std::memchr(at, 'a', 40) == at + 3); }, 3},
    {"strstr", [](char* at) { assert(std::strstr(at, " a") == at + 2); }, 3},
    {"strspn", [](char* at) { assert(std::strspn(at, "21") == 2); }, 2},
    {"strcmp", [](char* at) { assert(std::strcmp(at, "13") < 0); }, 1},
    {"strcasecmp", [](char* at) { assert(strcasecmp(at, "12 AC") < 0); }, 4},
    {"memcmp", [](char* at) { assert(std::memcmp(at, "12 ", 3) == 0); }, 2},
    {"atoi", [](char* at) { assert(std::atoi(at) == 12); }, 2},
    {"strtod", [](char* at) { assert(std::strtod(at, nullptr) == 12); }, 2},
    {"strtold", [](char* at) { assert(std::strtold(at, nullptr) == 12); }, 2},
    {"%s", [](char* at) { print_nowhere("%f%Lf%%%*d%s", 1.0, 2.0L, 3, 4, at); }, 5},
    {"%.*s", [](char* at) { print_nowhere("%.*s", 4, at); }, 3},
    {"%2$s", [](char* at) { print_nowhere("%2$.3s%1$d", 1, at); }, 2},
    {"strdup", [](char* at) { std::free(strdup(at)); }, 5},
    {"stpcpy", [](char* at) { assert(stpcpy(at, "xy") == at + 2); }, 2, true},
    {"strncpy", [](char* at) { assert(std::strncpy(at, "x", 7)[6] == 0); }, 6, true},
    {"strncat", [](char* at) { assert(std::strncat(at, "xyz", 2)[6] == 'y'); }, 7, true},
    {"strtok", [](char* at) { assert(std::strtok(at, " ") == at); }, 2, true},
    {"strsep", [](char* at) { assert(*strsep(&at, "a") == '1' && *at == 'b'); }, 3, true},
    {"explicit_bzero", [](char* at) { explicit_bzero(at, 9); }, 8, true},
    {"sprintf", [](char* at) { assert(std::sprintf(at, "%d", 100) == 3); }, 3, true},
    {"snprintf", [](char* at) { assert(std::snprintf(at, 5, "%s", "abc") == 3); }, 3, true},
    {"%hd", [](char* at) { assert(std::sscanf("1 2", "%*d%hd", as<short>(at)) == 1); }, 1, true},
    {"%lf", [](char* at) { assert(std::sscanf("1", "%lf", as<double>(at)) == 1); }, 7, true},
    {"%[", [](char* at) { assert(std::sscanf("a]c", "%[]a]%c", at, at) == 2); }, 2, true},
    {"strtol", [](char* at) { assert(std::strtol("7", as<char*>(at), 10) == 7); }, 7, true},
    {"wcscpy", [](char* at) { std::wcscpy(as<wchar_t>(at), L"ab"); }, 11, true},
    {"swprintf", [](char* at) { std::swprintf(as<wchar_t>(at), 9, L"%d", 7); }, 7, true},
    {"mbstowcs", [](char* at) { std::mbstowcs(as<wchar_t>(at), "a", 9); }, 7, true},
    {"frexp", [](char* at) { assert(std::frexp(8.0, as<int>(at)) == 0.5); }, 3, true},
    {"rand_r", [](char* at) { rand_r(as<unsigned>(at)); }, 3, true},
    {"time", [](char* at) { std::time(as<std::time_t>(at)); }, 7, true},
    {"clock_gettime", [](char* at) { clock_gettime(CLOCK_REALTIME, as<timespec>(at)); }, 15, true},
    {"strftime",
     [](char* at) {
         const std::tm zero{};
         assert(std::strftime(at, 40, "%H", &zero) == 2);
     },
     2, true},
    {"qsort", [](char* at) { std::qsort(at, 4, 1, [](const void*, const void*) { return 0; }); }, 3,
     true}};
// NOLINTEND(bugprone-suspicious-string-compare, bugprone-not-null-terminated-result)

/// Another thread uses the byte after the last, or by mistake the last.
void race_with(const Touching& function, bool wrong) {
    alignas(16) std::array<char, 48> bytes{"12 ab"};
    volatile char& byte = bytes[function.last + (wrong ? 0 : 1)];
    const char before = byte;
    const std::jthread caller([&] { function.call(bytes.data()); });
    if (!function.writes) byte = before;
    [[maybe_unused]] const char seen = byte;
}

const Scenario touches("touches", [](bool lists) {
    for (const Touching& function : touching)
        lists ? static_cast<void>(std::puts(function.name.data())) : race_with(function, false);
});

const Scenario last_byte("last-byte", [](bool /*names_function*/) {
    for (const Touching& function : touching) {
        if (function.name == scenario_argument) race_with(function, true);
    }
});

const Scenario tokens("tokens", [](bool wrong) {
    const auto split = [&] {
        std::array<char, 8> line{",a,,b"};
        char* cursor = nullptr;
        const auto next = [&](char* text) {
            return wrong ? std::strtok(text, ",") : strtok_r(text, ",", &cursor);
        };
        assert(*next(line.data()) == 'a' && *next(nullptr) == 'b' && next(nullptr) == nullptr);
    };
    together(split, split);
});

const Scenario calendar("calendar", [](bool wrong) {
    const auto look = [&] {
        const std::time_t day = 86'400;
        std::tm own{};
        assert((wrong ? std::gmtime(&day) : gmtime_r(&day, &own))->tm_mday == 2);
    };
    together(look, look);
});

const Scenario copies("copies", [](bool wrong) {
    char* printed = nullptr;
    assert(asprintf(&printed, "%d", 42) == 2);
    wchar_t* const wide = wcsdup(L"ab");
    together([&] { std::free(printed), std::free(wide); });
    if (wrong) print_nowhere("%ls", wide);
});

const Scenario seeds("seeds", [](bool wrong) {
    const int unseeded = std::rand();
    together([&] { std::srand(wrong ? 2 : 1), drand48(); });
    assert(std::rand() == unseeded);
});

const Scenario own_settings("own-settings", [](bool wrong) {
    std::atomic<int> arrivals = 0;
    assert(std::fegetround() == FE_TONEAREST && MB_CUR_MAX == 1);
    std::fesetround(FE_UPWARD);
    if (wrong) std::setlocale(LC_ALL, "C.UTF-8");
    together(
        [&] {
            uselocale(newlocale(LC_ALL_MASK, "C.UTF-8", nullptr));
            std::fesetround(FE_DOWNWARD);
            ++arrivals;
            assert(MB_CUR_MAX > 1);
        },
        [&] {
            ++arrivals;
            assert(MB_CUR_MAX == 1 && std::fegetround() == FE_UPWARD);
        });
});

const Scenario named_locale("named-locale", [](bool /*wrong*/) {
    const std::locale utf8(std::locale("C.UTF-8"), new std::numpunct<char>);
    const auto& facet = std::use_facet<std::ctype<char>>(utf8);
    const auto use = [&] {
        assert(facet.narrow(facet.widen('a'), '?') == 'a');
        std::stringstream own;
        own.imbue(utf8);
        int number = 0;
        assert(own << 12 << ' ' << std::boolalpha << true && own >> number);
    };
    together(use, use);
});

const Scenario arena("arena", [](bool wrong) {
    std::pmr::monotonic_buffer_resource resource;
    auto* const cell = static_cast<int*>(resource.allocate(sizeof(int)));
    if (!wrong) *cell = 1;
    const std::jthread cleaner([&] { resource.release(); });
    if (wrong) *cell = 1;
});

}  // namespace
