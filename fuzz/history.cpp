// Fuzzes the reader and checker of histories with arbitrary bytes. Under every model, each input
// must give a verdict, or an error that names a line.
#include <confree/check/history_file.hpp>
#include <confree/check/stress.hpp>

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>

namespace {

using namespace confree::check;

void require(bool holds, const char* property) {
    if (holds) return;
    std::fprintf(stderr, "violated: %s\n", property);
    std::abort();
}

std::size_t lines_in(const std::string& text) {
    return 1 + std::count(text.begin(), text.end(), '\n');
}

void check_under(const std::string& name, const ModelOptions& options, const std::string& text) {
    const auto checked =
        CheckedHistory::of_text(text, name, {.bytes = 1 << 20, .steps = 100'000}, options);
    require(checked.calls() <= checked.events(), "each call is an event");
    require(checked.skipped_lines() <= lines_in(text), "a line is skipped once at most");
    for (const auto& note : checked.notes())
        require(printable(note) == note, "notes are safe on a terminal");
    const bool violation = checked.verdict() == Verdict::violation;
    require(checked.stuck_line().has_value() == violation, "a violation names a call");
    require(checked.order_lines().size() <= checked.calls(), "an order lists each call once");
    require(printable(checked.summary()) == checked.summary(), "reports are safe on a terminal");
    if (!violation) return;
    const auto page = render_html(checked.timeline(name));
    require(page.find("<script") == std::string::npos, "text from the input stays text");
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    static const auto models = model_names();
    using Counter = confree::examples::Counter;
    static const auto counter =
        model<Counter>("counter", {{"inc", Counter::Op::inc}, {"read", Counter::Op::read}});
    std::string text;
    try {
        text = decode_text({data, data + size});
    } catch (const InputError&) {
        return 0;
    }
    const std::size_t lines = lines_in(text);
    const auto attempt = [&](const auto& check) {
        try {
            check();
        } catch (const InputError& error) {
            require(1 <= error.line() && error.line() <= lines,
                    "an error names a line of the file");
            require(printable(error.what()) == error.what(), "errors are safe on a terminal");
        }
    };
    attempt([&] { check_listing(text, counter, {.steps = 100'000}); });
    for (const auto& name : models) attempt([&] { check_under(name, {}, text); });
    if (text.find('[') == text.npos) return 0;
    for (const auto& name : models)
        attempt([&] { check_under(name, {.independent = true}, text); });
    attempt([&] { check_under("register", {.initial = "nil"}, text); });
    return 0;
}
