// Any bytes, read as a history under every model, give a verdict or an error that names a line.
#include <confree/check/history_file.hpp>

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

void check_under(const std::string& model, const std::string& text) {
    const auto checked = CheckedHistory::of_text(text, model, {.bytes = 1 << 20});
    const bool violation = checked.verdict() == Verdict::violation;
    require(checked.stuck_line().has_value() == violation, "a violation names a call");
    require(checked.order_lines().size() <= checked.calls(), "an order lists each call once");
    require(printable(checked.summary()) == checked.summary(), "reports are safe on a terminal");
    if (!violation) return;
    const auto page = render_html(checked.timeline(model));
    require(page.find("<script") == std::string::npos, "text from the input stays text");
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    static const auto models = model_names();
    std::string text;
    try {
        text = decode_text({data, data + size});
    } catch (const InputError&) {
        return 0;
    }
    const std::size_t lines = 1 + std::count(text.begin(), text.end(), '\n');
    for (const auto& model : models) {
        try {
            check_under(model, text);
        } catch (const InputError& error) {
            require(1 <= error.line() && error.line() <= lines,
                    "an error names a line of the file");
            require(printable(error.what()) == error.what(), "errors are safe on a terminal");
        }
    }
    return 0;
}
