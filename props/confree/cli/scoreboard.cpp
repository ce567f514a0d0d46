// The command `mutants`: searches for each seeded bug from scratch, and prints which were found.
#include <fmt/format.h>
#include <confree/check/base/choices.hpp>
#include <confree/check/base/text_file.hpp>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <set>

#include "commands.hpp"
#include "output.hpp"
#include "output_files.hpp"
#include "shrinking.hpp"

namespace confree::cli::detail {
namespace {

using Mutant = std::shared_ptr<const check::Target>;

constexpr double seconds_per_mutant = 5;

/// The mutants with these names, or all if there are no names. A mutant that exists for several
/// objects is taken once, for the first of them.
std::vector<Mutant> chosen(const check::Suite& suite, const std::vector<std::string>& names) {
    std::vector<Mutant> mutants;
    std::set<std::string> known;
    for (const auto& target : suite.targets()) {
        if (target->mutant.empty() || !known.insert(target->mutant).second) continue;
        if (names.empty() || std::count(names.begin(), names.end(), target->mutant) != 0)
            mutants.push_back(target);
    }
    if (known.empty()) throw check::InputError("this program has no mutants");
    for (const auto& name : names) {
        if (!known.contains(name))
            throw check::unknown("mutant", name, {known.begin(), known.end()});
    }
    return mutants;
}

std::string file_for(const check::Target& mutant, const std::filesystem::path& folder) {
    return folder / (mutant.mutant + ".case");
}

}  // namespace

void mutants(const check::Suite& suite, const Arguments& arguments, Output& output) {
    const auto all = chosen(suite, arguments.paths);
    if (!arguments.out.empty()) {
        std::filesystem::create_directories(arguments.out);
        for (const Mutant& mutant : all)
            require_writable(file_for(*mutant, arguments.out), FileKind::case_file);
    }
    check::ExploreOptions options = arguments.search;
    options.runs = arguments.runs.value_or(UINT64_MAX);
    options.seconds =
        arguments.seconds.value_or(arguments.runs ? options.seconds : seconds_per_mutant);
    options.crashes = check::limits::processes;
    options.progress = [](const check::Exploration& /*so_far*/) { return !interrupted(); };
    catch_interrupt();
    output.prepare_for_lack_of_memory("");

    constexpr std::string_view row = "{:<30} {:<17} {:<22} {:>10} {:>8.3f}  {}\n";
    output.text(fmt::format("{:<30} {:<17} {:<22} {:>10} {:>8}  {}\n", "mutant", "target",
                            "killed by", "executions", "seconds", "change"));
    std::size_t kills = 0;
    for (const Mutant& mutant : all) {
        options.property = mutant->breaks;
        const auto found = check::hunt(mutant, options);
        const bool killed = found.failure.has_value();
        if (!killed && interrupted()) {
            output.note(check::Verdict::unknown);
            break;
        }
        const std::string& property = found.violation.property;
        if (killed && !arguments.out.empty()) {
            const double seconds =
                check::detail::time_to_shrink(arguments.time_limit(), found.seconds);
            const auto shrunk =
                shrink_into(file_for(*mutant, arguments.out),
                            {*found.failure, found.execution, property}, seconds, output);
            if (!shrunk.write_error.empty()) throw check::InputError(shrunk.write_error);
        }
        kills += killed ? 1 : 0;
        output.text(fmt::format(row, mutant->mutant, mutant->name, killed ? property : "SURVIVED",
                                found.executions, found.seconds, mutant->defect));
        Json fields{{"mutant", mutant->mutant},
                    {"target", mutant->name},
                    {"killed", killed},
                    {"executions", found.executions},
                    {"seconds", found.seconds}};
        if (!options.without.empty()) fields["without"] = options.without;
        output.json_line("", killed ? check::Verdict::violation : check::Verdict::ok,
                         killed ? std::vector{property} : std::vector<std::string>(), fields);
        if (!killed) output.note(check::Verdict::violation);
    }
    output.text(fmt::format("{} of {} mutants killed.\n", kills, all.size()));
    if (!options.without.empty())
        output.text(fmt::format("The search went without {}.\n", fmt::join(options.without, ", ")));
}

}  // namespace confree::cli::detail
