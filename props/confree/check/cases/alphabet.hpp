// Named operations and their conflict relation, as a case file gives them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace confree::check {

/// An index into an Alphabet.
using Letter = std::uint16_t;
using Word = std::vector<Letter>;

/// Whether a case file can hold it: it matches `[a-z0-9_]+`.
bool is_operation_name(std::string_view name);

class Alphabet {
public:
    /// Nothing conflicts at first.
    explicit Alphabet(std::vector<std::string> names);

    [[nodiscard]] std::size_t size() const { return names_.size(); }
    [[nodiscard]] const std::vector<std::string>& names() const { return names_; }
    [[nodiscard]] const std::string& name(Letter letter) const { return names_[letter]; }
    [[nodiscard]] std::optional<Letter> find(std::string_view name) const;

    [[nodiscard]] bool conflicts(Letter a, Letter b) const { return matrix_[a * size_ + b] != 0; }
    void set_conflict(Letter a, Letter b, bool conflict = true) {
        set_one_way(a, b, conflict);
        set_one_way(b, a, conflict);
    }
    void set_all_conflicts() { matrix_.assign(matrix_.size(), 1); }
    /// An object's own relation is taken as it is, even if it is wrongly asymmetric.
    void set_one_way(Letter a, Letter b, bool conflict) {
        matrix_[a * size_ + b] = conflict ? 1 : 0;
    }

    /// Whether the object says that the operation changes nothing.
    [[nodiscard]] bool reads_only(Letter letter) const {
        return letter < reads_.size() && reads_[letter] != 0;
    }
    [[nodiscard]] bool has_reads() const { return !reads_.empty(); }
    void set_reads_only(Letter letter) {
        reads_.resize(size_);
        reads_[letter] = 1;
    }
    void forget_reads() { reads_.clear(); }

    /// `[a b c]`, with the middle of a long word left out.
    [[nodiscard]] std::string show(const Word& word) const;

private:
    std::vector<std::string> names_;
    std::size_t size_;
    std::vector<char> matrix_;
    std::vector<char> reads_;
};

}  // namespace confree::check
