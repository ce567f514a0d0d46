#include "header.hpp"

#include <fmt/format.h>
#include <confree/check/base/numbers.hpp>

#include <algorithm>
#include <array>

#include <confree/check/cases/target.hpp>

namespace confree::check::detail {
namespace {

enum Key { version, target, object, mutant, steps, memory, revision, keys };
constexpr std::array<std::string_view, keys> keywords{"confree", "target", "object",  "mutant",
                                                      "steps",   "memory", "revision"};

/// A line with exactly one value, given at most once.
struct Setting {
    std::string_view value;
    std::size_t line = 0;
};

void set(Setting& setting, Line line) {
    if (setting.line != 0) {
        throw InputError(
            fmt::format("a second '{}' line; the first is line {}", line.keyword, setting.line),
            line.number);
    }
    setting = {next_word(line.rest), line.number};
    if (setting.value.empty() || !next_word(line.rest).empty()) {
        throw InputError(fmt::format("'{}' takes exactly one value", line.keyword), line.number);
    }
}

void check_version(std::string_view text) {
    Line line;
    if (!next_line(text, line)) throw InputError("the file is empty; a case starts 'confree 1'", 1);
    if (line.keyword != "confree") {
        throw InputError(fmt::format("a case starts 'confree 1', not {}", excerpt(line.keyword)),
                         line.number);
    }
    if (const auto number = next_word(line.rest); number != "1") {
        throw InputError(
            fmt::format("unknown format version {}; this release reads version 1", excerpt(number)),
            line.number);
    }
}

[[noreturn]] void explain_missing(const Suite& suite, const std::array<Setting, keys>& given) {
    std::vector<std::string> targets;
    std::vector<std::string> objects;
    std::vector<std::string> mutants;
    bool object_known = false;
    for (const auto& known : suite.targets()) {
        targets.push_back(known->name);
        if (known->name != given[target].value) continue;
        if (!known->object.empty()) objects.push_back(known->object);
        if (known->object != given[object].value) continue;
        object_known = true;
        if (!known->mutant.empty()) mutants.push_back(known->mutant);
    }
    const auto& [name, line] = given[target];
    if (line == 0) {
        throw InputError("the 'target' line is missing; choose " + one_of(targets),
                         given[version].line);
    }
    if (std::count(targets.begin(), targets.end(), name) == 0) {
        throw unknown("target", name, targets, line);
    }
    const Key wrong = object_known ? mutant : object;
    const auto& choices = object_known ? mutants : objects;
    if (choices.empty()) {
        throw InputError(fmt::format("target {} takes no '{}' line", name, keywords[wrong]),
                         given[wrong].line);
    }
    if (given[wrong].line != 0) {
        throw unknown(keywords[wrong], given[wrong].value, choices, given[wrong].line);
    }
    throw InputError(fmt::format("target {} needs a line '{}'; choose {}", name, keywords[wrong],
                                 one_of(choices)),
                     line);
}

void read_modes(const std::array<Setting, keys>& given, Case& result) {
    result.steps = result.target->default_steps;
    if (const auto& [size, line] = given[steps]; line != 0) {
        if (size != "paper" && size != "memory") {
            throw unknown("step size", size, {"paper", "memory"}, line);
        }
        result.steps = size == "paper" ? StepSize::paper : StepSize::memory;
        if (size == "paper" && !result.target->paper_steps) {
            throw InputError(fmt::format("target {} has no paper steps; use 'steps memory'",
                                         result.target->name),
                             line);
        }
    }
    if (const auto& [model, line] = given[memory]; line != 0) {
        const MemoryModel named = memory_named(model, line);
        result.store_buffers = named == MemoryModel::store_buffer;
        result.cpp_memory = named == MemoryModel::cpp;
        if (result.cpp_memory && given[steps].line == 0) result.steps = StepSize::memory;
        if (named != MemoryModel::sequential && result.steps != StepSize::memory) {
            throw InputError(fmt::format("'memory {}' needs 'steps memory'", model), line);
        }
    }
}

void read_revision(const Setting& given, Case& result) {
    if (given.line == 0) return;
    const auto number = number_in<unsigned>(given.value);
    if (!number || *number == 0 || *number > limits::revision) {
        throw InputError(fmt::format("unknown revision {}; this release reads revisions 1 to {}",
                                     excerpt(given.value), limits::revision),
                         given.line);
    }
    result.revision = *number;
}

void read_checks(Line line, Case& result) {
    const auto known = result.target->checkable();
    for (auto word = next_word(line.rest); !word.empty(); word = next_word(line.rest)) {
        if (std::count(known.begin(), known.end(), word) == 0) {
            throw unknown("property", word, known, line.number);
        }
        if (std::count(result.checks.begin(), result.checks.end(), word) == 0) {
            result.checks.emplace_back(word);
        }
    }
}

}  // namespace

bool names_process(std::string_view word) {
    return word.size() > 1 && word[0] == 'p' &&
           word.find_first_not_of("0123456789", 1) == std::string_view::npos;
}

std::size_t read_header(std::string_view text, const Suite& suite, Case& result) {
    check_version(text);
    std::array<Setting, keys> given;
    std::vector<Line> checks;
    for (Line line; next_line(text, line);) {
        const auto* key = std::find(keywords.begin(), keywords.end(), line.keyword);
        if (key != keywords.end()) {
            set(given[key - keywords.begin()], line);
        } else if (line.keyword == "check") {
            checks.push_back(line);
        } else if (line.keyword != "conflicts" && line.keyword != "trace" &&
                   line.keyword != "schedule" && line.keyword != "arguments" &&
                   !names_process(line.keyword)) {
            throw unknown("line", line.keyword,
                          {"target", "conflicts", "trace", "object", "p1", "p2 …", "steps",
                           "memory", "schedule", "mutant", "check", "arguments", "revision"},
                          line.number);
        }
    }
    result.target = suite.find(given[target].value, given[object].value, given[mutant].value);
    if (!result.target) explain_missing(suite, given);
    read_modes(given, result);
    read_revision(given[revision], result);
    for (const Line& line : checks) read_checks(line, result);
    return given[target].line;
}

}  // namespace confree::check::detail
