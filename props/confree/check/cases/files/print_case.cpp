#include <confree/check/cases/case.hpp>

#include <algorithm>
#include <utility>

#include <confree/check/cases/subject.hpp>
#include <confree/check/cases/target.hpp>
#include "lines.hpp"

namespace confree::check {
namespace {

/// Appends lines of words, starting a new one with the same keyword when one gets long.
class WrappedLines {
public:
    WrappedLines(std::string& text, std::string_view keyword) : text_(text), keyword_(keyword) {}
    ~WrappedLines() {
        if (start_ != closed) text_ += '\n';
    }

    /// The text, ready for one more word.
    std::string& next() {
        constexpr std::size_t width = 90;
        if (start_ == closed || text_.size() - start_ > width) {
            if (start_ != closed) text_ += '\n';
            start_ = text_.size();
            text_ += keyword_;
        }
        return text_ += ' ';
    }

private:
    static constexpr std::size_t closed = -1;
    std::string& text_;
    std::string_view keyword_;
    std::size_t start_ = closed;
};

void print_conflicts(const Case& input, std::string& text) {
    const Alphabet& alphabet = *input.alphabet;
    Word used;
    for (const Word& word : input.programs) used.insert(used.end(), word.begin(), word.end());
    std::sort(used.begin(), used.end());
    used.erase(std::unique(used.begin(), used.end()), used.end());
    std::vector<std::pair<Letter, Letter>> pairs;
    for (auto a = used.begin(); a != used.end(); ++a) {
        for (auto b = a + 1; b != used.end(); ++b) {
            if (alphabet.conflicts(*a, *b)) pairs.emplace_back(*a, *b);
        }
    }
    WrappedLines lines(text, "conflicts");
    if (pairs.empty()) {
        lines.next() += "none";
    } else if (pairs.size() > 1 && pairs.size() == used.size() * (used.size() - 1) / 2) {
        lines.next() += "all";
    } else {
        for (const auto& [a, b] : pairs) {
            lines.next().append(alphabet.name(a)).append("-").append(alphabet.name(b));
        }
    }
}

void print_word(const Word& word, const Alphabet& alphabet, std::string& text) {
    constexpr std::ptrdiff_t shortest_run = 10;
    for (auto at = word.begin(); at != word.end();) {
        const auto run = std::find_if(at, word.end(), [&](Letter l) { return l != *at; }) - at;
        text.append(" ").append(alphabet.name(*at));
        if (run >= shortest_run) text.append("*").append(std::to_string(run));
        at += run >= shortest_run ? run : 1;
    }
}

void print_group(const Word& group, const Alphabet& alphabet, std::string& text) {
    if (group.empty()) return;
    const std::size_t start = text.size();
    print_word(group, alphabet, text);
    text.insert(start + 1, "(").append(")*");
}

/// `opening` goes before the first move.
void print_moves(const Schedule& moves, std::string_view opening, WrappedLines& lines) {
    for (const auto& [move, count] : moves) {
        std::string& text = lines.next().append(std::exchange(opening, ""));
        const bool handoff = move.kind == Move::Kind::handoff;
        text.append("p").append(std::to_string((handoff ? move.sender : move.process) + 1));
        if (const int back = move.choice & Move::oldest; back != 0) {
            text.append("~").append(std::to_string(back));
        }
        if (move.choice >= Move::spurious) text += '?';
        if (move.kind == Move::Kind::crash) text += '!';
        if (move.kind == Move::Kind::flush) text += '^';
        if (handoff) text.append(">p").append(std::to_string(move.process + 1));
        if (count > 1 && (move.kind == Move::Kind::step || move.kind == Move::Kind::flush)) {
            text.append("*").append(std::to_string(count));
        }
    }
}

void print_schedule(const Case& input, std::string& text) {
    WrappedLines lines(text, "schedule");
    print_moves(input.schedule, "", lines);
    print_moves(input.lap, "(", lines);
    if (!input.lap.empty()) text += ")*";
}

}  // namespace

std::string to_text(const Case& input) {
    const Target& target = *input.target;
    const detail::Syntax& syntax = detail::subject_of(target).syntax;
    std::string text;
    text.reserve(256);
    const auto line = [&](std::string_view keyword, std::string_view value) {
        if (!value.empty()) text.append(keyword).append(" ").append(value).append("\n");
    };
    line("confree", "1");
    line("target", target.name);
    line("object", target.object);
    line("mutant", target.mutant);
    if (input.steps != target.default_steps) {
        line("steps", input.steps == StepSize::paper ? "paper" : "memory");
    }
    if (input.memory() != MemoryModel::sequential) {
        line("memory", memory_names()[static_cast<std::size_t>(input.memory())]);
    }
    if (input.revision != 1) line("revision", std::to_string(input.revision));
    for (const auto& check : input.checks) line("check", check);
    if (syntax.conflicts) print_conflicts(input, text);
    if (!input.arguments.empty()) {
        WrappedLines lines(text, "arguments");
        for (const auto& argument : input.arguments) lines.next() += detail::as_word(argument);
    }
    for (std::size_t p = 0; p < input.programs.size() && syntax.has_words(); ++p) {
        text += syntax.words;
        if (syntax.numbers_words()) text += std::to_string(p + 1);
        print_word(input.programs[p], *input.alphabet, text);
        print_group(input.group_of(p), *input.alphabet, text);
        text += '\n';
    }
    print_schedule(input, text);
    return text;
}

}  // namespace confree::check
