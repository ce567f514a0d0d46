#include <confree/check/cases/case.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <map>

#include <confree/check/cases/memory_models.hpp>
#include <confree/check/cases/subject.hpp>
#include <confree/check/cases/target.hpp>
#include "groups.hpp"
#include "header.hpp"

namespace confree::check {
namespace {

using detail::Line;
using detail::next_word;

/// The number that digits spell, saturating. Empty if there is anything else.
std::optional<std::size_t> number(std::string_view digits) {
    std::size_t value = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value);
    if (digits.empty() || end != digits.end()) return std::nullopt;
    return error == std::errc() ? value : SIZE_MAX;
}

/// Reads the conflicts, the programs and the schedule, once the target is known.
class BodyReader {
public:
    /// The lines come from `plain`, which is `text` in lower case and has the same offsets.
    BodyReader(Case& result, std::string_view text, std::string_view plain)
        : case_(result),
          target_(*result.target),
          syntax_(detail::subject_of(result).syntax),
          text_(text),
          plain_(plain) {}

    void read(const Line& line) {
        line_ = line;
        if (line.keyword == "conflicts") {
            require(syntax_.conflicts);
            read_conflicts();
        } else if (line.keyword == "trace") {
            require(syntax_.words == line.keyword);
            read_trace();
        } else if (line.keyword == "schedule") {
            require(syntax_.schedule);
            read_schedule();
        } else if (detail::names_process(line.keyword)) {
            require(syntax_.numbers_words());
            read_process();
        } else if (line.keyword == "arguments") {
            require(syntax_.arguments);
            read_arguments();
        }
    }

    void finish(std::size_t target_line) {
        schedule_group_.finish();
        if (!syntax_.has_words()) {
            case_.programs.resize(1);
            case_.alphabet = alphabet();
            return;
        }
        if (case_.programs.empty()) {
            throw InputError(fmt::format("target {} needs at least one line '{}'", target_.name,
                                         syntax_.numbers_words() ? "p1" : syntax_.words),
                             target_line);
        }
        if (syntax_.numbers_words()) check_processes();
        case_.alphabet = syntax_.own_names ? alphabet() : target_.operations;
    }

private:
    [[noreturn]] void fail(const std::string& cause) const {
        throw InputError(cause, line_.number);
    }

    [[noreturn]] void refuse(std::size_t limit, std::string_view what) const {
        fail(fmt::format("the case exceeds the limit of {} {}", limit, what));
    }

    void require(bool applies) const {
        if (!applies)
            fail(fmt::format("target {} takes no {} line", target_.name, excerpt(line_.keyword)));
    }

    Letter letter(std::string_view name) {
        if (!syntax_.own_names) {
            if (const auto known = target_.operations->find(name)) return *known;
            throw unknown("operation", name, target_.operations->names(), line_.number);
        }
        if (const auto known = letters_.find(name); known != letters_.end()) return known->second;
        if (!is_operation_name(name)) {
            fail(fmt::format("the name {} does not match [a-z0-9_]+", excerpt(name)));
        }
        if (name.size() > limits::name_length) refuse(limits::name_length, "characters in a name");
        if (letters_.size() == limits::names) refuse(limits::names, "distinct operation names");
        return letters_.emplace(name, static_cast<Letter>(letters_.size())).first->second;
    }

    /// Takes `*N` off the end of a word.
    std::size_t repetitions(std::string_view& word) const {
        const auto star = word.find('*');
        if (star == std::string_view::npos) return 1;
        const auto count = number(word.substr(star + 1));
        if (!count || *count == 0) {
            fail(fmt::format("{} needs a whole number from 1 after '*'", excerpt(word)));
        }
        word = word.substr(0, star);
        return *count;
    }

    std::uint8_t process(std::string_view word) const {
        const std::size_t index = *number(word.substr(1));
        if (index == 0) fail("processes are numbered from p1");
        if (index > limits::processes) refuse(limits::processes, "processes");
        return static_cast<std::uint8_t>(index - 1);
    }

    void read_conflicts() {
        for (auto word = next_word(line_.rest); !word.empty(); word = next_word(line_.rest)) {
            const auto dash = word.find('-');
            if (word == "all" || word == "none") {
                (word == "all" ? all_ : none_) = true;
            } else if (dash == std::string_view::npos || dash == 0 || dash + 1 == word.size()) {
                fail(fmt::format("{} is no conflict; write a-b, all or none", excerpt(word)));
            } else {
                const Letter a = letter(word.substr(0, dash));
                pairs_.emplace_back(a, letter(word.substr(dash + 1)));
            }
            if (none_ && (all_ || !pairs_.empty())) fail("'conflicts none' contradicts a conflict");
        }
    }

    Word read_word(std::string_view words) {
        Word program;
        for (auto word = next_word(words); !word.empty(); word = next_word(words)) {
            const std::size_t count = repetitions(word);
            const std::size_t most = std::min(target_.most_operations, limits::operations);
            if (count > most - operations_) refuse(most, "operations");
            operations_ += count;
            program.insert(program.end(), count, letter(word));
        }
        return program;
    }

    void read_arguments() {
        for (auto word = next_word(line_.rest); !word.empty(); word = next_word(line_.rest)) {
            const auto argument =
                detail::from_word(text_.substr(word.data() - plain_.data(), word.size()));
            if (!argument) {
                fail(fmt::format("in {}, '%' needs two hexadecimal digits, other than 00",
                                 excerpt(word)));
            }
            if (case_.arguments.size() == limits::names) refuse(limits::names, "arguments");
            case_.arguments.push_back(*argument);
        }
    }

    void read_trace() {
        if (case_.programs.size() == limits::processes) refuse(limits::processes, "traces");
        case_.programs.push_back(read_word(line_.rest));
    }

    void check_role(std::size_t p, const Word& program) const {
        const Role* role = target_.role_of(p);
        if (role == nullptr)
            fail(fmt::format("target {} has no role for p{}", target_.name, p + 1));
        for (const Letter call : program) {
            const std::string& name = target_.operations->name(call);
            if (std::ranges::count(role->operations, name) != 0) continue;
            fail(fmt::format("the role of p{} has no {}; choose {}", p + 1, name,
                             one_of(role->operations)));
        }
    }

    void read_repeated_calls(std::size_t p, std::string_view words) {
        if (!detail::subject_of(case_).has_call_lists())
            fail(fmt::format("in target {}, a process makes one call, so it has none to repeat",
                             target_.name));
        case_.repeated_calls.resize(std::max(case_.repeated_calls.size(), p + 1));
        const Word& group = case_.repeated_calls[p] = read_word(words);
        if (!target_.roles.empty()) check_role(p, group);
        if (target_.once && std::ranges::count(group, *target_.once) != 0)
            refuse_second_call(*target_.once);
    }

    [[noreturn]] void refuse_second_call(Letter once) const {
        fail(fmt::format("in target {}, a process may call {} only once", target_.name,
                         target_.operations->name(once)));
    }

    void read_process() {
        const std::size_t p = process(line_.keyword);
        if (declared_[p] != 0) {
            fail(fmt::format("p{} is declared twice; first on line {}", p + 1, declared_[p]));
        }
        declared_[p] = line_.number;
        case_.programs.resize(std::max(case_.programs.size(), p + 1));
        detail::GroupReader group;
        const auto [once, repeated] = group.split(line_);
        group.finish();
        const Word& program = case_.programs[p] = read_word(once);
        if (!repeated.empty()) read_repeated_calls(p, repeated);
        if (syntax_.single_name && program.size() != 1) {
            fail(fmt::format("in target {}, a process proposes exactly one value", target_.name));
        }
        if (!target_.roles.empty()) check_role(p, program);
        if (target_.once && std::ranges::count(program, *target_.once) > 1)
            refuse_second_call(*target_.once);
    }

    std::uint8_t scheduled(std::string_view name, std::string_view word) {
        if (!detail::names_process(name)) {
            fail(
                fmt::format("{} is no schedule entry; write p2, p2*5, p2!, p2^, p2~1, p2? or p1>p2",
                            excerpt(word)));
        }
        const std::uint8_t p = process(name);
        if (scheduled_[p] == 0) scheduled_[p] = line_.number;
        return p;
    }

    /// Takes `~N` and `?` off the end of a name.
    std::uint16_t choice(std::string_view& name, std::string_view word) const {
        const bool spurious = name.ends_with('?');
        name.remove_suffix(spurious ? 1 : 0);
        std::size_t back = 0;
        if (const auto tilde = name.find('~'); tilde != std::string_view::npos) {
            back = number(name.substr(tilde + 1)).value_or(0);
            if (back == 0)
                fail(fmt::format("{} needs a whole number from 1 after '~'", excerpt(word)));
            if (back > Move::oldest) refuse(Move::oldest, "after '~'");
            name = name.substr(0, tilde);
        }
        return static_cast<std::uint16_t>(back | (spurious ? Move::spurious : 0));
    }

    /// `name` is `word` without its repetitions.
    Move read_move(std::string_view name, std::string_view word) {
        Move move;
        if (name.ends_with('^') || word.ends_with('!')) {
            move.kind = name.ends_with('^') ? Move::Kind::flush : Move::Kind::crash;
            name.remove_suffix(1);
        } else if (const auto arrow = word.find('>'); arrow != std::string_view::npos) {
            name = word.substr(0, arrow);
            move = {0, Move::Kind::handoff,
                    name.ends_with('?') ? std::uint16_t{0} : choice(name, word)};
            move.sender = scheduled(name, word);
            name = word.substr(arrow + 1);
        } else {
            move.choice = choice(name, word);
        }
        move.process = scheduled(name, word);
        const bool handoff = move.kind == Move::Kind::handoff;
        if (move.kind == Move::Kind::flush && !detail::memory_of(case_).has_flushes) {
            fail(fmt::format("{} needs the line 'memory store-buffer'", excerpt(word)));
        }
        if ((handoff && !detail::memory_of(case_).has_graph) ||
            (move.weak() && !detail::has_choices(case_))) {
            fail(fmt::format("{} needs the line 'memory c++'", excerpt(word)));
        }
        if (handoff && move.sender == move.process) {
            fail(fmt::format("{} needs two different processes", excerpt(word)));
        }
        return move;
    }

    void read_schedule() {
        const auto [once, repeated] = schedule_group_.split(line_);
        if (!repeated.empty() && detail::subject_of(case_).starts_threads())
            fail(
                "the schedule of a program cannot repeat for ever; a search finds its livelocks "
                "without that");
        read_moves(once, case_.schedule);
        read_moves(repeated, case_.lap);
    }

    void read_moves(std::string_view words, Schedule& moves) {
        for (auto word = next_word(words); !word.empty(); word = next_word(words)) {
            auto name = word;
            const std::size_t count = repetitions(name);
            const Move move = read_move(name, word);
            if (count > limits::steps - steps_) refuse(limits::steps, "steps");
            steps_ += count;
            extend(moves, move, static_cast<std::uint32_t>(count));
        }
    }

    void check_processes() const {
        const std::size_t count = case_.programs.size();
        for (std::size_t p = 0; p < limits::processes; ++p) {
            if (declared_[p] != 0) continue;
            if (scheduled_[p] != 0) {
                throw InputError(fmt::format("p{} is scheduled but not declared", p + 1),
                                 scheduled_[p]);
            }
            if (p < count) {
                throw InputError(fmt::format("p{} is declared but p{} is not; number the processes "
                                             "from 1 without gaps",
                                             count, p + 1),
                                 declared_[count - 1]);
            }
        }
    }

    [[nodiscard]] std::shared_ptr<const Alphabet> alphabet() const {
        std::vector<std::string> names(letters_.size());
        for (const auto& [name, index] : letters_) names[index] = name;
        auto result = std::make_shared<Alphabet>(std::move(names));
        for (const auto& [a, b] : pairs_) result->set_conflict(a, b);
        if (all_ || !syntax_.conflicts) result->set_all_conflicts();
        return result;
    }

    Case& case_;
    const Target& target_;
    const detail::Syntax& syntax_;
    std::string_view text_;
    std::string_view plain_;
    Line line_;
    detail::GroupReader schedule_group_;
    std::map<std::string_view, Letter> letters_;
    std::vector<std::pair<Letter, Letter>> pairs_;
    bool all_ = false;
    bool none_ = false;
    std::size_t operations_ = 0;
    std::size_t steps_ = 0;
    std::array<std::size_t, limits::processes> declared_{};   // The line, or 0.
    std::array<std::size_t, limits::processes> scheduled_{};  // The first line, or 0.
};

}  // namespace

Case parse_case(std::string_view text, const Suite& suite) {
    const std::string plain = detail::normalised(text);
    Case result;
    const std::size_t target_line = detail::read_header(plain, suite, result);
    BodyReader body(result, text, plain);
    std::string_view rest = plain;
    for (Line line; detail::next_line(rest, line);) body.read(line);
    body.finish(target_line);
    return result;
}

Case read_case(const std::filesystem::path& file, const Suite& suite) {
    return parse_case(read_text(file, limits::file_bytes), suite);
}

}  // namespace confree::check
