// The command line.
#include "cli.hpp"

#include <fmt/format.h>
#include <CLI/CLI.hpp>
#include <confree/check/base/choices.hpp>
#include <confree/check/base/numbers.hpp>
#include <confree/check/cases/sizes.hpp>
#include <confree/check/histories/history_file.hpp>
#include <confree/check/search/sampling/policies.hpp>
#include <confree/check/simulator/runner.hpp>

#include <sstream>

#include "commands.hpp"
#include "output.hpp"
#include "output_files.hpp"

namespace confree::cli {
namespace {

using detail::Arguments;

template <class Number>
Number number(std::string_view option, std::string_view text, Number least) {
    const auto value = check::detail::number_in<Number>(text);
    if (value && *value >= least) return *value;
    throw check::InputError(fmt::format("{} needs a {}number from {}, not {}", option,
                                        std::integral<Number> ? "whole " : "", least,
                                        check::excerpt(text)));
}

/// One command, and the options that several have.
struct Command {
    Command(CLI::App& parent, Arguments& parsed, bool& json, const std::string& name,
            const std::string& summary, const std::string& example)
        : app(*parent.add_subcommand(name, summary)), arguments(parsed) {
        app.footer("Example: " + parent.get_name() + " " + name + " " + example);
        app.add_flag("--json", json, "Print one JSON object per line");
    }

    void option(const std::string& name, const std::string& type, const std::string& help,
                const std::function<void(const std::string&)>& set) {
        app.add_option_function<std::string>(name, set, help)->type_name(type);
    }

    void paths(const std::string& name, const std::string& help) {
        app.add_option(name, arguments.paths, help)->required()->type_name("");
    }

    void one_file(const std::string& help) {
        app.add_option_function<std::string>(
               "FILE", [&parsed = arguments](const std::string& path) { parsed.paths = {path}; },
               help)
            ->required()
            ->type_name("");
    }

    void file() {
        one_file("A case file");
        failure("the file's");
    }

    void failure(const std::string& whose_model) {
        app.add_option("--property", arguments.search.property, "Report only this property")
            ->type_name("NAME");
        app.add_option("--out", arguments.out, "Write the shrunk case here")->type_name("FILE");
        html();
        memory(whose_model);
    }

    void html() {
        app.add_option("--html", arguments.html, "Write the report as one page")->type_name("FILE");
    }

    void memory(const std::string& whose) {
        option("--memory", "MODEL", "sequential, store-buffer or c++, in place of " + whose,
               [&parsed = arguments](const auto& text) {
                   parsed.search.memory = check::memory_named(text);
               });
    }

    void time(const std::string& help) {
        option("--time", "SECONDS", help, [&parsed = arguments](const auto& text) {
            parsed.seconds = number("--time", text, 0.0);
        });
    }

    void search() {
        option("--strategy", "NAME", "guided (the default), random, pct, exhaustive or unreduced",
               [&parsed = arguments](const auto& text) {
                   const std::vector<std::string> names{"guided", "random", "pct", "exhaustive",
                                                        "unreduced"};
                   const auto found = std::find(names.begin(), names.end(), text);
                   if (found == names.end()) throw check::unknown("strategy", text, names);
                   parsed.search.strategy = static_cast<check::Strategy>(found - names.begin());
               });
        option("--without", "POLICY,...",
               "Turn off these sampling policies, such as overtake,stall",
               [&parsed = arguments](const auto& text) {
                   parsed.search.without = check::detail::policy_names_in(text);
               });
        option("--seed", "N", "Seed of the search (default 1)",
               [&parsed = arguments](const auto& text) {
                   parsed.search.seed = number<std::uint64_t>("--seed", text, 0);
               });
        arguments.search.jobs = 0;
        option("--jobs", "N", "Use this many cores (default: all)",
               [&parsed = arguments](const auto& text) {
                   parsed.search.jobs = number<std::size_t>("--jobs", text, 1);
               });
        option("--runs", "N", "Stop after this many executions",
               [&parsed = arguments](const auto& text) {
                   parsed.runs = number<std::uint64_t>("--runs", text, 1);
               });
    }

    CLI::App& app;
    Arguments& arguments;
};

void set_shard(check::ExploreOptions& search, std::string_view text) {
    constexpr std::size_t most = 1'000'000;
    const auto slash = text.find('/');
    if (slash != std::string_view::npos) {
        search.shard = number<std::size_t>("--shard", text.substr(0, slash), 1) - 1;
        search.shards = number<std::size_t>("--shard", text.substr(slash + 1), 1);
        if (search.shard < search.shards && search.shards <= most) return;
    }
    throw check::InputError(
        fmt::format("--shard needs I/N, with I from 1 to N and N at most {}, not {}", most,
                    check::excerpt(text)));
}

void refuse_to_overwrite(const Arguments& arguments) {
    for (const std::string& path : arguments.paths) {
        if (detail::is_same_file(path, arguments.html))
            throw check::InputError("--html would overwrite the input " + path);
    }
    if (detail::is_same_file(arguments.html, arguments.out))
        throw check::InputError("--html and --out name the same file");
    detail::require_writable(arguments.html, detail::FileKind::page);
}

void define_replay(CLI::App& app, Arguments& arguments, bool& json, const std::string& example) {
    Command replay(app, arguments, json, "replay", "Run cases and show what happened", example);
    replay.paths("PATH", "Case files, or folders of them");
    replay.html();
    replay.memory("each file's");
}

void define_search(Command& explore) {
    explore.search();
    explore.time("Stop after this long (with neither budget: 30 s, or a million sampled runs)");
    explore.option(
        "--shard", "I/N", "Do part I of N, from 1",
        [&parsed = explore.arguments](const auto& text) { set_shard(parsed.search, text); });
}

void define_shrink(CLI::App& app, Arguments& arguments, bool& json) {
    Command shrink(app, arguments, json, "shrink",
                   "Make a failing case smaller, keeping the property that fails",
                   "crash-1f2e --out small.case");
    shrink.file();
    shrink.time("Stop after this long, with the smallest case so far");
}

void define_prove(CLI::App& app, Arguments& arguments, bool& json) {
    Command prove(app, arguments, json, "prove",
                  "Prove progress for every schedule and crash, or show an endless run",
                  "counters.case --property conflict-freedom --out starved.case");
    prove.one_file("A case of weak or helping. Each process may call its operations for ever");
    prove.app
        .add_option("--property", arguments.search.property,
                    "Decide this progress condition, in place of those that the target promises")
        ->type_name("NAME");
    prove.app.add_option("--out", arguments.out, "Write the endless run here")->type_name("FILE");
    prove.html();
    prove.time("Stop after this long, without a verdict");
}

void define_check(CLI::App& app, Arguments& arguments, bool& json) {
    Command check(app, arguments, json, "check", "Check recorded histories for linearizability",
                  "--model etcd histories/ --time 60");
    check.paths("PATH",
                "Jepsen logs, EDN or JSON histories, folders of them, or - for standard input");
    check.app
        .add_option("--model", arguments.model,
                    "The object that was called: " + check::one_of(check::model_names()) +
                        ". What a stress test has saved needs none")
        ->type_name("NAME");
    check.option("--initial", "VALUE", "The starting value, in EDN, such as nil or 7",
                 [&](const auto& text) {
                     if (text.empty())
                         throw check::InputError("--initial needs a value, such as nil or 7");
                     arguments.model_options.initial = text;
                 });
    check.app.add_flag("--independent", arguments.model_options.independent,
                       "Each value is [key value], and each key is checked alone");
    check.time("Give each file this long (default 60)");
    check.option("--max-memory", "MIB", "Give each search this much (default 1024)",
                 [&](const auto& text) {
                     arguments.mebibytes = number<std::uint32_t>("--max-memory", text, 1);
                 });
    check.html();
}

void define_program_commands(CLI::App& app, Arguments& arguments, bool& json) {
    app.description("Searches the schedules of this program. With no command, it explores.");
    Command explore(
        app, arguments, json, "explore",
        "Search the schedules, and shrink the first failure. What follows -- goes to main",
        "--time 5 --out failure.case -- 3 fast");
    explore.failure("c++");
    define_search(explore);
    define_replay(app, arguments, json, "failure.case");
    define_shrink(app, arguments, json);
}

void define_commands(CLI::App& app, Arguments& arguments, bool& json) {
    define_replay(app, arguments, json, "corpus/gca");
    Command explore(app, arguments, json, "explore",
                    "Search the schedules of a case, and shrink the first failure",
                    "tickets.case --crashes 1 --out failure.case");
    explore.file();
    define_search(explore);
    explore.option("--crashes", "K", "Crash up to K processes (default 0)", [&](const auto& text) {
        arguments.search.crashes = number<std::size_t>("--crashes", text, 0);
    });
    explore.option("--handoffs", "K",
                   "With c++, the most hand-offs in a run (default: any; exhaustive, 1)",
                   [&](const auto& text) {
                       arguments.search.handoffs = number<std::size_t>("--handoffs", text, 0);
                   });
    define_shrink(app, arguments, json);
    define_prove(app, arguments, json);

    Command mutants(app, arguments, json, "mutants",
                    "Search for every seeded bug from scratch, and print the scoreboard",
                    "no-w reenter-round --seed 7");
    mutants.app.add_option("NAME", arguments.paths, "Only these mutants")->type_name("");
    mutants.search();
    mutants.memory("a mix of them");
    mutants.time("Give each mutant this long (with neither budget: 5 s)");
    mutants.app.add_option("--out", arguments.out, "Write each shrunk case here")
        ->type_name("FOLDER");
    define_check(app, arguments, json);
}

/// `prepare` gives the suite, once the command and its arguments are known.
int run_command(decltype(define_commands) define,
                const std::function<check::Suite(const std::string& command, Arguments&)>& prepare,
                int argc, const char* const* argv) {
    const std::string program = argc > 0 ? argv[0] : "confree";
    const std::string name = std::filesystem::path(program).filename().string();
    CLI::App app("Replays, searches and checks executions of concurrent objects.", name);
    app.set_version_flag("--version", "confree " CONFREE_VERSION);
    app.footer(
        "Exit status: 0 all holds, 1 a violation, 2 bad usage or a bad file, 3 a budget ran out.");
    app.require_subcommand(0, 1);
    Arguments arguments;
    bool json = false;
    app.add_flag("--json", json)->group("");
    define(app, arguments, json);

    std::string fault;
    try {
        app.parse(argc, argv);
        if (app.get_subcommands().empty()) {
            throw check::InputError(
                "a command is needed: replay, explore, shrink, prove, mutants or check");
        }
        refuse_to_overwrite(arguments);
        check::catch_faults();
        detail::Output output(program, json);
        const std::string& command = app.get_subcommands().front()->get_name();
        const check::Suite suite = prepare(command, arguments);
        if (command == "replay") detail::replay(suite, arguments, output);
        if (command == "explore") detail::explore(suite, arguments, output);
        if (command == "shrink") detail::shrink(suite, arguments, output);
        if (command == "prove") detail::prove(suite, arguments, output);
        if (command == "mutants") detail::mutants(suite, arguments, output);
        if (command == "check") detail::check_histories(suite, arguments, output);
        return output.finish();
    } catch (const CLI::Success& asked) {
        std::ostringstream text;
        app.exit(asked, text);
        detail::Output output(program, false);
        output.text(text.str());
        return output.finish();
    } catch (const CLI::ParseError& error) {
        fault = fmt::format("{}; see {} --help", error.what(), name);
    } catch (const std::exception& error) {
        fault = error.what();
    }
    detail::Output output(program, std::count(argv, argv + argc, std::string_view("--json")) != 0);
    output.error("", check::printable(name + ": " + fault));
    return output.finish();
}

}  // namespace

int run(const check::Suite& suite, int argc, const char* const* argv) {
    return run_command(
        define_commands, [&](const auto&, auto&) { return suite; }, argc, argv);
}

bool detail::take_jobs(int& argc, char** argv, std::size_t& jobs) try {
    for (int at = 1; at < argc; ++at) {
        const std::string_view word = argv[at];
        const bool joined = word.starts_with("--jobs=");
        if (!joined && word != "--jobs") continue;
        jobs = number<std::size_t>("--jobs",
                                   joined          ? word.substr(7)
                                   : at + 1 < argc ? argv[at + 1]
                                                   : "",
                                   1);
        const int taken = joined ? 1 : 2;
        std::copy(argv + at + taken, argv + argc + 1, argv + at);
        argc -= taken;
        --at;
    }
    return true;
} catch (const check::InputError& error) {
    fmt::print(stderr, "{}\n", error.what());
    return false;
}

int detail::run_confree(check::Suite (*make)(), int argc, const char* const* argv) {
    const auto prepare = [&](const std::string& command, Arguments& arguments) {
        arguments.knows_users_objects = false;
        return command == "check" ? check::Suite()
                                  : make();  // Making it takes longer than most checks.
    };
    return run_command(define_commands, prepare, argc, argv);
}

int detail::run_program(const std::function<check::Target()>& load, int argc,
                        const char* const* argv) {
    const auto* const end = argv + argc;
    const auto* const dashes = std::find(argv, end, std::string_view("--"));
    std::vector<const char*> own(argv, dashes);
    const auto word =
        std::find_if(own.begin() + 1, own.end(), [](std::string_view w) { return w != "--json"; });
    const std::string_view first = word == own.end() ? "-" : *word;
    if (first.starts_with('-') && first != "--help" && first != "-h" && first != "--version")
        own.insert(own.begin() + 1, "explore");
    const auto prepare = [&](const std::string& command, Arguments& arguments) {
        check::Suite suite{load()};
        if (command == "explore") {
            arguments.paths = {argv[0]};
            arguments.program = check::detail::program_case(suite.targets().front());
            arguments.program->arguments.assign(std::min(dashes + 1, end), end);
        } else if (dashes != end) {
            throw check::InputError("only explore takes arguments after --; a case holds its own");
        }
        return suite;
    };
    return run_command(define_program_commands, prepare, static_cast<int>(own.size()), own.data());
}

}  // namespace confree::cli
