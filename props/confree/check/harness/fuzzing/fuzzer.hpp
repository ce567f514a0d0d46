// Turns targets into a fuzz target for libFuzzer or AFL++, whose inputs are case files.
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/cases/feedback.hpp>
#include <confree/check/cases/target.hpp>

#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace confree::check {

class Random;
class Runner;

/// Runs the fuzzing engine's inputs as cases, and mutates them as cases. docs/fuzzing.md lists the
/// environment variables that it reads.
///
/// Every failure ends in an abort, after which the engine saves its input. So either that input is
/// the failing case, or the fuzzer first puts the failing case in its place.
class Fuzzer {
public:
    static constexpr std::size_t counters = 1 << 13;

    /// New cases are for the targets with these names, or for all. If `properties` are given, only
    /// those count as failures.
    explicit Fuzzer(Suite suite, const std::vector<std::string>& targets = {},
                    std::vector<std::string> properties = {});

    /// Reads the engine's command line. It ends the program with status 2 if a file to replay is no
    /// valid case, or if no case fits in -max_len.
    void begin(int argc, const char* const* argv);
    /// Prints the numbers of runs and of undecided ones. It ends the program with status 3 if a
    /// file to replay had no verdict, or a campaign could not have failed.
    void end() const;

    /// Runs the input if it is a valid case. On a failure it prints the report and aborts.
    void run(std::span<const std::uint8_t> input, std::span<std::uint8_t, counters> feedback);

    /// These write a valid case into `out` and return its size; if none fits, an empty line.
    std::size_t mutate(std::span<const std::uint8_t> input, std::span<std::uint8_t> out,
                       unsigned seed);
    std::size_t cross(std::span<const std::uint8_t> first, std::span<const std::uint8_t> second,
                      std::span<std::uint8_t> out, unsigned seed);

private:
    struct Campaign;

    struct ParsedInput {
        Case input;
        bool mutant_is_implied;  ///< It runs the mutant of CONFREE_MUTANT, which its text does not
                                 ///< name.
    };

    /// Crashes if the case fails, or if a forked search has seen it fail. `engine_saves_it` is
    /// whether the engine's crash file would replay as this case. The record lasts until the next
    /// run.
    const Execution& run_and_judge(Runner& runner, bool engine_saves_it);
    [[noreturn]] void crash(const Case& input, const Execution& seen, const Violation& violation,
                            bool engine_saves_it) const;
    /// Empty unless the search has found a failure that fits; then it is in `out`, with that size.
    std::optional<std::size_t> search(std::span<std::uint8_t> out, Random& random);
    void try_to_starve(const Runner& first, const Execution& execution, std::uint64_t seed);
    void count(const Case& input, const Execution& execution);
    [[nodiscard]] std::optional<ParsedInput> parse(std::span<const std::uint8_t> input) const;
    /// Empty too if the case is for a target that this fuzzer does not generate.
    [[nodiscard]] std::optional<Case> parse_own(std::span<const std::uint8_t> input) const;

    Suite suite_;
    std::string mutant_;
    std::vector<std::shared_ptr<const Target>> targets_;
    bool protocol_feedback_ = true;
    std::vector<ProtocolState> states_;
    std::shared_ptr<Campaign> campaign_;
};

}  // namespace confree::check

/// Defines the fuzzing engine's entry points. The arguments are those of Fuzzer's constructor.
#define CONFREE_FUZZ_TARGET(...)                                                                   \
    [[gnu::used, gnu::section("__libfuzzer_extra_counters")]] alignas(                             \
        64) static std::uint8_t confree_feedback[confree::check::Fuzzer::counters];                \
    static confree::check::Fuzzer& confree_fuzzer() {                                              \
        static confree::check::Fuzzer fuzzer(__VA_ARGS__);                                         \
        return fuzzer;                                                                             \
    }                                                                                              \
    extern "C" int LLVMFuzzerInitialize(int* argc, char*** argv) {                                 \
        confree_fuzzer().begin(*argc, *argv);                                                      \
        std::atexit([] { confree_fuzzer().end(); });                                               \
        return 0;                                                                                  \
    }                                                                                              \
    extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {            \
        confree_fuzzer().run({data, size}, confree_feedback);                                      \
        return 0;                                                                                  \
    }                                                                                              \
    extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size,           \
                                                   std::size_t max_size, unsigned seed) {          \
        return confree_fuzzer().mutate({data, size}, {data, max_size}, seed);                      \
    }                                                                                              \
    extern "C" std::size_t LLVMFuzzerCustomCrossOver(                                              \
        const std::uint8_t* first, std::size_t first_size, const std::uint8_t* second,             \
        std::size_t second_size, std::uint8_t* out, std::size_t max_size, unsigned seed) {         \
        return confree_fuzzer().cross({first, first_size}, {second, second_size}, {out, max_size}, \
                                      seed);                                                       \
    }
