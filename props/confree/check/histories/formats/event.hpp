// One event of a history, in whichever format it was written.
#pragma once

#include <cstddef>
#include <deque>
#include <string>
#include <string_view>

namespace confree::check::detail {

/// Each field is the text of an EDN form, or empty if the event lacks it.
struct Event {
    std::size_t line = 0;
    std::string_view process;
    std::string_view type;
    std::string_view function;
    std::string_view key;
    std::string_view value;
    std::string_view stray;    ///< The result of a call that should have had none.
    std::string_view cause;    ///< Why a call failed. In a log it may be any text.
    std::string_view verdict;  ///< The `:valid?` field. Only a checker's report has one.
    std::string_view source;   ///< The whole text of the event in the file.

    /// The field with that name, given without its colon. Null for a field that is ignored.
    std::string_view* field(std::string_view name) {
        if (name == "process") return &process;
        if (name == "type") return &type;
        if (name == "f") return &function;
        if (name == "value") return &value;
        if (name == "key") return &key;
        if (name == "error") return &cause;
        if (name == "confree/stray") return &stray;
        return name == "valid?" ? &verdict : nullptr;
    }
};

/// The nemesis is Jepsen's process that injects faults. Its events are not calls.
inline bool is_nemesis(std::string_view process) {
    return process == ":nemesis" || process == "\"nemesis\"" || process == "nemesis";
}

/// Whether `name`, which has no colon, is one of the four types of event.
inline bool is_type_name(std::string_view name) {
    return name == "invoke" || name == "ok" || name == "fail" || name == "info";
}

inline bool is_type(std::string_view word) {
    return word.starts_with(':') && is_type_name(word.substr(1));
}

/// Owns the EDN forms that do not stand in the file, such as those translated from JSON. A form
/// never moves once it is kept, so views of it stay valid.
class FormStorage {
public:
    std::string_view keep(std::string_view form) {
        constexpr std::size_t block_bytes = 1 << 14;
        if (blocks_.empty() || blocks_.back().capacity() - blocks_.back().size() < form.size())
            blocks_.emplace_back().reserve(block_bytes + form.size());
        std::string& block = blocks_.back();
        block += form;
        return std::string_view(block).substr(block.size() - form.size());
    }

private:
    std::deque<std::string> blocks_;
};

}  // namespace confree::check::detail
