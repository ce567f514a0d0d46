// Fuzzes the reader of case files with arbitrary bytes. Each input is refused with a line and a
// printable cause, or is a case that survives being written out and read again.
#include <confree/check/case.hpp>
#include <confree/check/text_file.hpp>
#include <confree/paper/suite/mutants.hpp>

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <iostream>

namespace {

using namespace confree::check;

void require(bool holds, const char* fact) {
    if (holds) return;
    std::cerr << "Violated: " << fact << "\n";
    std::abort();
}

void check_round_trip(const Case& parsed, const Suite& suite) {
    const Case again = parse_case(to_text(parsed), suite);
    require(again.target == parsed.target && again.steps == parsed.steps &&
                again.memory() == parsed.memory() && again.checks == parsed.checks &&
                again.schedule == parsed.schedule &&
                again.programs.size() == parsed.programs.size(),
            "a written case keeps its target, modes and schedule");
    std::vector<std::pair<Letter, Letter>> letters;
    for (std::size_t p = 0; p < parsed.programs.size(); ++p) {
        require(again.programs[p].size() == parsed.programs[p].size(),
                "a written case keeps its operations");
        for (std::size_t i = 0; i < parsed.programs[p].size(); ++i) {
            const std::pair letter(parsed.programs[p][i], again.programs[p][i]);
            if (std::find(letters.begin(), letters.end(), letter) == letters.end())
                letters.push_back(letter);
        }
    }
    for (const auto& [a, same_a] : letters) {
        require(parsed.alphabet->name(a) == again.alphabet->name(same_a),
                "a written case keeps its names");
        for (const auto& [b, same_b] : letters) {
            require(a == b || parsed.alphabet->conflicts(a, b) ==
                                  again.alphabet->conflicts(same_a, same_b),
                    "a written case keeps its conflicts");
        }
    }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    static const Suite suite = confree::mutants::full_suite();
    Case parsed;
    try {
        parsed = parse_case(decode_text({reinterpret_cast<const char*>(data), size}), suite);
    } catch (const InputError& error) {
        const auto breaks =
            std::count(data, data + size, '\n') + std::count(data, data + size, '\r');
        require(error.line() >= 1 && error.line() <= static_cast<std::size_t>(breaks) + 1,
                "an error names a line of the file");
        require(printable(error.what()) == error.what(), "an error is safe to print");
        return 0;
    }
    check_round_trip(parsed, suite);
    return 0;
}
