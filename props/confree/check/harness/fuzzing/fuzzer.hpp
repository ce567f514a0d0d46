// Turns targets into a fuzz target for libFuzzer or AFL++, whose inputs are case files.
#pragma once

#include <confree/check/cases/case.hpp>
#include <confree/check/cases/target.hpp>
#include <confree/paper/progress/protocol_states.hpp>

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

/// The environment variable CONFREE_MUTANT points it at a seeded bug, CONFREE_FEEDBACK=edges
/// turns off the feedback on protocol states, and CONFREE_SCOUTS=0 the help of the guided search.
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

    [[nodiscard]] const Violation* wanted(const Case& input, const Execution& execution) const;
    /// Crashes if the case fails, or if a scout has seen it fail. The record lasts until the next
    /// run.
    const Execution& judge(Runner& runner);
    [[noreturn]] void crash(const Case& input, const Execution& seen, const Violation& violation,
                            bool is_input) const;
    /// Empty unless a scout has found a failure that fits; then it is in `out`, with that size.
    std::optional<std::size_t> scout(std::span<std::uint8_t> out, Random& random);
    void besiege(const Runner& first, const Execution& execution, std::uint64_t seed);
    void count(const Case& input, const Execution& execution);
    [[nodiscard]] std::optional<Case> parse(std::span<const std::uint8_t> input) const;
    [[nodiscard]] std::optional<Case> parse_own(std::span<const std::uint8_t> input) const;

    Suite suite_;
    std::string mutant_;
    std::vector<std::shared_ptr<const Target>> targets_;
    std::vector<std::string> properties_;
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
