// A case: the code to run, its inputs and a schedule. docs/cases.md defines the file format.
#pragma once

#include <cstddef>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "alphabet.hpp"
#include "schedule.hpp"

namespace confree::check {

struct Target;
class Suite;

namespace limits {
inline constexpr std::size_t file_bytes = 64 << 20;
inline constexpr std::size_t processes = 64;         ///< Also the number of `trace` lines.
inline constexpr std::size_t steps = 10'000'000;     ///< In a schedule, and in a run.
inline constexpr std::size_t cpp_steps = 2'000'000;  ///< In a run in the C++ model.
inline constexpr std::size_t operations = 100'000;   ///< Over all processes or traces.
inline constexpr std::size_t names = 4096;
inline constexpr std::size_t name_length = 256;
inline constexpr unsigned revision = 2;
}  // namespace limits

enum class StepSize { paper, memory };
enum class MemoryModel { sequential, store_buffer, cpp };

/// As a case file names them.
const std::vector<std::string>& memory_names();
/// Throws InputError for any other name.
MemoryModel memory_named(std::string_view name, std::size_t line = 0);

struct Case {
    std::shared_ptr<const Target> target;  ///< With its object and mutant.
    std::shared_ptr<const Alphabet> alphabet;
    std::vector<Word> programs;  ///< Per process its input or its calls; for `trace`, the traces.
    StepSize steps = StepSize::paper;
    bool store_buffers = false;
    std::vector<std::string> checks;  ///< Properties to check beyond those the target promises.
    Schedule schedule;
    /// Gives the linearizability check a small budget, so that a hard history stays undecided. A
    /// search with many more cases to try sets it. It is no part of the file.
    bool hurried = false;
    /// Use `memory` and `set_memory` for this and `store_buffers`. If both are set, this one
    /// counts.
    bool cpp_memory = false;
    std::vector<std::string> arguments;  ///< Of a program.
    /// Which steps code that confree-c++ has built takes for its choices; see docs/cases.md.
    unsigned revision = 1;
    /// Empty, or per process the calls that follow its program, and repeat for ever.
    std::vector<Word> repeated_calls;
    Schedule lap;  ///< The moves that follow the schedule, and repeat for ever.

    /// Whether any calls or moves repeat for ever. `run` and `replay` then judge the endless run.
    [[nodiscard]] bool is_endless() const;
    /// The repeated calls of that process, which may be none.
    [[nodiscard]] const Word& group_of(std::size_t process) const;
    /// The operation of that call, which may be a repeated one.
    [[nodiscard]] Letter call(std::size_t process, std::size_t index) const;

    [[nodiscard]] MemoryModel memory() const {
        if (cpp_memory) return MemoryModel::cpp;
        return store_buffers ? MemoryModel::store_buffer : MemoryModel::sequential;
    }
    /// A weak model brings memory steps with it. The schedule keeps the moves that the model has.
    void set_memory(MemoryModel model);
    [[nodiscard]] std::size_t operations() const;
};

/// From decoded text. Throws InputError with the line at fault.
Case parse_case(std::string_view text, const Suite& suite);
Case read_case(const std::filesystem::path& file, const Suite& suite);

/// The text of a case file, which parses back to an equivalent case.
std::string to_text(const Case& input);

}  // namespace confree::check
