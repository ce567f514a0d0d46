#include <gtest/gtest.h>
#include <confree/check/base/numbers.hpp>

#include <iostream>
#include <string_view>

#include "options.hpp"

namespace {

confree::check::StressOptions options;

template <class Number>
bool read_option(std::string_view argument, std::string_view name, Number& value) {
    if (!argument.starts_with(name)) return false;
    const auto read = confree::check::detail::number_in<Number>(argument.substr(name.size()));
    if (read) value = *read;
    return read.has_value();
}

}  // namespace

const confree::check::StressOptions& stress_options() { return options; }

int main(int argc, char** argv) {
    testing::InitGoogleTest(&argc, argv);
    for (const std::string_view argument : std::vector(argv + 1, argv + argc)) {
        if (read_option(argument, "--seed=", options.seed) ||
            read_option(argument, "--seconds=", options.seconds))
            continue;
        const bool asked = argument == "--help";
        if (!asked)
            std::cerr << "stress: cannot read the argument " << confree::check::excerpt(argument)
                      << "\n";
        std::cerr << "Usage: stress [--seconds=PER_TEST] [--seed=N] [GoogleTest flags]\n";
        return asked ? 0 : 2;
    }
    return RUN_ALL_TESTS();
}
