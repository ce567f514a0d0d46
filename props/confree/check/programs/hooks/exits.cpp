// Every way in which a program ends.
#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>

#include <filesystem>

#include "hooks.hpp"

namespace confree::check::detail {
namespace {

void set_status(int status) {
    if (status != 0) {
        const std::string& said = world().process.errors;
        const std::string_view last =
            std::string_view(said).substr(0, said.find_last_not_of('\n') + 1);
        world().fail(builtin::assertion,
                     fmt::format("ended the program with status {}{}{}", status,
                                 last.empty() ? "" : ", saying: ",
                                 printable(last.substr(last.rfind('\n') + 1, 200))));
    }
    world().process.exited_at = world().simulator.execution().steps.size();
}

void exit_at_once(int status) {
    set_status(status);
    world().simulator.threads().block(world().me().id, {});
    world().steps.follow({});  // Nothing wakes it.
}

void exit_program(int status) {
    run_exit_handlers(status);
    exit_at_once(0);
}

void exit_quickly(int status) {
    if (status == 0) run_callbacks(world().process.at_quick_exit);
    exit_at_once(status);
}

void failed_assertion(const char* condition, const char* file, unsigned line) {
    world().fail(builtin::assertion,
                 fmt::format("failed the assertion `{}` at {}:{}", printable(condition),
                             printable(std::filesystem::path(file).filename().string()), line));
}

/// The standard library says why it terminates, and then aborts.
void abort_program() {
    const std::string at = world().places.at(world().me().place);
    const auto reason = world().process.errors.rfind("terminate called");
    if (reason == std::string::npos) world().fail(builtin::assertion, "aborted" + at);
    std::string said;
    for (const char c : world().process.errors.substr(reason, 400)) {
        if (std::isspace(static_cast<unsigned char>(c)) == 0) {
            said += c;
        } else if (!said.ends_with(' ')) {
            said += ' ';
        }
    }
    said.erase(said.find_last_not_of(' ') + 1);
    world().fail(builtin::exception, fmt::format("died{}: {}", at, printable(said)));
}

int at_exit(void (*function)(void*), void* argument) {
    world().process.at_exit.push_back({function, argument});
    return 0;
}

/// A handler runs only if the status is 0, since any other ends the run as a violation.
int at_exit_with_status(void (*function)(int, void*), void* argument) {
    using Handler = std::pair<decltype(function), void*>;
    auto* const handler = new (world().allocate(sizeof(Handler), 1)) Handler(function, argument);
    return at_exit(
        [](void* given) {
            const auto [call, with] = *static_cast<Handler*>(given);
            call(0, with);
        },
        handler);
}

int at_quick_exit(void (*function)(void*)) {
    world().process.at_quick_exit.push_back({function, nullptr});
    return 0;
}

/// The last of the image's destructor functions calls this, for handlers that the others have
/// added.
void finalise() { run_callbacks(world().process.at_exit); }

}  // namespace

void run_callbacks(std::vector<Callback>& callbacks) {
    while (!callbacks.empty()) {
        const Callback last = callbacks.back();
        callbacks.pop_back();
        last.function(last.argument);
    }
}

void run_exit_handlers(int status) {
    if (status != 0) set_status(status);
    run_callbacks(world().me().destructors);
    run_callbacks(world().process.at_exit);
    if (!std::exchange(world().process.ran_destructors, true)) world().image.run_destructors();
    set_status(0);
}

void hook_exits(Hooks& hooks) {
    hooks.plain<exit_program>("exit", is_refused);
    hooks.plain<exit_quickly>("quick_exit", is_refused);
    hooks.plain<exit_at_once>("_exit _Exit", is_refused);
    hooks.plain<failed_assertion>("__assert_fail", really_runs);
    hooks.plain<abort_program>("abort __stack_chk_fail", really_runs);
    hooks.bare("__cxa_atexit", at_exit, really_runs);
    hooks.plain<at_exit_with_status>("on_exit", really_runs);
    hooks.bare("__cxa_at_quick_exit", at_quick_exit, really_runs);
    hooks.bare("__cxa_finalize", finalise, really_runs);
}

}  // namespace confree::check::detail
