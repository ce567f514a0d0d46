// What all commands share: text or JSON lines, going through files, and the exit status.
#pragma once

#include <confree/check/base/verdict.hpp>
#include <confree/check/timeline/timeline.hpp>
#include <nlohmann/json_fwd.hpp>

#include <chrono>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace confree::cli::detail {

using Json = nlohmann::ordered_json;

/// Prints a command's results, as text or as JSON lines, and collects their verdicts for the exit
/// status. A command calls both `text` and `json_line`; only the one that `--json` selects prints.
class Output {
public:
    Output(std::string program, bool json);

    [[nodiscard]] bool json() const { return json_; }
    [[nodiscard]] bool colour() const { return colour_; }
    /// A shell command that runs this program on a file, or with `-` on standard input.
    [[nodiscard]] std::string command(std::string_view verb, const std::string& file) const;

    /// Prints the text, unless JSON is wanted.
    void text(std::string_view text);
    /// Writes the page of `--html`, and says so.
    void page(const std::string& file, const check::Timeline& timeline);
    /// Shows progress on standard error. On a terminal each message replaces the last. Elsewhere at
    /// most one is printed every few seconds.
    void status(std::string_view text);

    /// Prints `fields` after `file`, `verdict` and `violated`, if JSON is wanted.
    void json_line(const std::string& file, check::Verdict verdict,
                   const std::vector<std::string>& violated, const Json& fields);
    /// Sets what is printed if memory runs out during a run. `failing` is the text of a failing
    /// case that was already found, if any, and is printed so that it is not lost.
    void prepare_for_lack_of_memory(const std::string& file, const std::string& failing = "") const;
    /// Counts a verdict towards the exit status.
    void note(check::Verdict verdict);
    /// Reports a bad file, or bad usage if `file` is empty.
    void error(const std::string& file, const std::string& message);

    /// The files at these paths. A folder stands for all the files below it that are not hidden, in
    /// order of name.
    std::vector<std::string> files(const std::vector<std::string>& paths);
    /// Runs `process`, and reports any exception from it as an error in `file`.
    void guarded(const std::string& file, const std::function<void()>& process);

    /// The exit status: 2 after an error or a failed write to standard output, or else 1 after a
    /// violation, or else 3 after an `unknown`, or else 0.
    int finish();

private:
    void clear_status();
    void print(std::string_view text);

    std::string program_;
    bool json_;
    bool colour_;
    bool status_shown_ = false;
    std::chrono::steady_clock::time_point last_status_ = std::chrono::steady_clock::now();
    unsigned verdicts_ = 0;
    int write_fault_ = 0;
};

/// From now on, the first Ctrl-C, SIGTERM or SIGHUP only makes `interrupted` true, and a closed
/// pipe is an error of output like any other.
void catch_interrupt();
bool interrupted();

}  // namespace confree::cli::detail
