#include "output.hpp"

#include <fmt/format.h>
#include <unistd.h>
#include <confree/check/base/text_file.hpp>
#include <confree/check/simulator/containment/out_of_memory.hpp>
#include <confree/check/simulator/containment/watchdog.hpp>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <ctime>
#include <filesystem>

namespace confree::cli::detail {
namespace {

namespace fs = std::filesystem;
using check::Verdict;

volatile std::sig_atomic_t interrupt_seen = 0;

unsigned bit(Verdict verdict) { return 1U << static_cast<unsigned>(verdict); }

/// Unlike fmt::print, it does not throw if the pipe has closed.
void print_error(const std::string& text) { std::fputs(text.c_str(), stderr); }

std::string json_text(const std::string& file, Verdict verdict,
                      const std::vector<std::string>& violated, const Json& fields) {
    static constexpr std::array names{"ok", "violation", "unknown", "error"};
    Json line = Json::object();
    if (!file.empty()) line["file"] = file;
    line["verdict"] = names[static_cast<std::size_t>(verdict)];
    line["violated"] = violated;
    for (const auto& [key, value] : fields.items()) line[key] = value;
    return line.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
}

constexpr const char* out_of_memory = "the simulator has run out of memory";

}  // namespace

Output::Output(std::string program, bool json)
    : program_(std::move(program)),
      json_(json),
      colour_(isatty(STDOUT_FILENO) != 0 && std::getenv("NO_COLOR") == nullptr) {}

std::string Output::command(std::string_view verb, const std::string& file) const {
    const std::string path = file.starts_with('-') && file != "-" ? "./" + file : file;
    return fmt::format("{} {} {}", check::shell_word(program_), verb, check::shell_word(path));
}

void Output::clear_status() {
    if (std::exchange(status_shown_, false)) std::fputs("\r\x1b[K", stderr);
}

void Output::text(std::string_view text) {
    clear_status();
    if (!json_) print(text);
}

void Output::print(std::string_view text) {
    const bool written =
        std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0;
    if (!written && write_fault_ == 0) write_fault_ = errno != 0 ? errno : EIO;
}

void Output::page(const std::string& file, const check::Timeline& timeline) {
    check::write_text(file, render_html(timeline));
    text(fmt::format("Wrote {}\n", check::printable(file)));
}

void Output::status(std::string_view text) {
    constexpr std::chrono::seconds quiet_for{5};
    const auto now = std::chrono::steady_clock::now();
    if (isatty(STDERR_FILENO) != 0) {
        print_error(fmt::format("\r\x1b[K{}", text));
        status_shown_ = true;
    } else if (now >= last_status_ + quiet_for) {
        print_error(fmt::format("{}\n", text));
        last_status_ = now;
    }
}

void Output::json_line(const std::string& file, Verdict verdict,
                       const std::vector<std::string>& violated, const Json& fields) {
    clear_status();
    if (json_) print(json_text(file, verdict, violated, fields));
}

void Output::prepare_for_lack_of_memory(const std::string& file, const std::string& failing) const {
    Json fields{{"error", out_of_memory}};
    if (!failing.empty()) fields["case"] = failing;
    check::detail::set_output_on_lack_of_memory(json_ ? json_text(file, Verdict::error, {}, fields)
                                                      : failing);
}

void Output::note(Verdict verdict) { verdicts_ |= bit(verdict); }

void Output::error(const std::string& file, const std::string& message) {
    clear_status();
    print_error(message + "\n");
    json_line(file, Verdict::error, {}, {{"error", message}});
    note(Verdict::error);
}

std::vector<std::string> Output::files(const std::vector<std::string>& paths) {
    std::vector<std::string> all;
    for (const auto& path : paths) {
        guarded(path, [&] {
            std::error_code not_there;
            const auto found = path != "-" && fs::is_directory(path, not_there)
                                   ? check::detail::files_below(path)
                                   : std::vector{path};
            if (found.empty()) throw check::InputError("the folder holds no files");
            all.insert(all.end(), found.begin(), found.end());
        });
    }
    return all;
}

void Output::guarded(const std::string& file, const std::function<void()>& process) {
    try {
        prepare_for_lack_of_memory(file);
        process();
    } catch (const check::InputError& fault) {
        error(file, fault.in(file));
    } catch (const std::bad_alloc&) {
        error(file, check::InputError(out_of_memory).in(file));
    } catch (const std::exception& fault) {
        error(file, check::InputError(check::printable(fault.what())).in(file));
    }
}

int Output::finish() {
    if (write_fault_ != 0) {
        print_error(fmt::format("{}: cannot write to standard output: {}\n",
                                check::printable(fs::path(program_).filename().string()),
                                std::strerror(write_fault_)));
        return 2;
    }
    if ((verdicts_ & bit(Verdict::error)) != 0) return 2;
    if ((verdicts_ & bit(Verdict::violation)) != 0) return 1;
    return (verdicts_ & bit(Verdict::unknown)) != 0 ? 3 : 0;
}

void catch_interrupt() {
    // A second signal ends the program, unless it comes within about a second of the first:
    // `timeout` sends two at once.
    const auto on_signal = [](int signal) {
        static volatile std::time_t first = 0;
        if (interrupt_seen == 0) first = std::time(nullptr);
        interrupt_seen = 1;
        check::detail::interrupt_searches();
        if (std::time(nullptr) > first + 1) std::_Exit(128 + signal);
    };
    std::signal(SIGINT, on_signal);
    std::signal(SIGTERM, on_signal);
    if (std::signal(SIGHUP, on_signal) == SIG_IGN) std::signal(SIGHUP, SIG_IGN);  // Under nohup.
    std::signal(SIGPIPE, SIG_IGN);
}

bool interrupted() { return interrupt_seen != 0; }

}  // namespace confree::cli::detail
