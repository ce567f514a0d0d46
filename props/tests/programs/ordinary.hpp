// The scenarios of subjects/ordinary, as a user would run such a program.
#pragma once

#include <gtest/gtest.h>

#include "../shell.hpp"

using Texts = std::vector<std::string>;

/// confree-c++ with that value of CXX, which further variables may follow.
inline std::string driver_with(const std::string& compiler) {
    return "CXX=" + compiler + " " + built("confree-c++");
}

/// A source in subjects/ordinary, as a word of a command and a space.
inline std::string subject(const std::string& name) {
    return confree::check::shell_word(CONFREE_SOURCE_DIR "/props/tests/subjects/ordinary/" + name) +
           " ";
}

class Ordinary : public InScratch {
protected:
    [[nodiscard]] Ran with(const std::string& arguments) const {
        return run(program + " " + arguments);
    }

    [[nodiscard]] nlohmann::json search(const std::string& scenario,
                                        const std::string& options) const {
        return with("explore --json " + options + " -- " + scenario + " 2>/dev/null").lines().at(0);
    }

    /// The right variant passes. The wrong one violates the property, and so does its case.
    void expect_told_apart(const std::string& scenario, const std::string& property,
                           const std::string& options = "--runs 3000") const {
        const auto right = search(scenario, options);
        EXPECT_EQ(right["verdict"], "ok") << scenario << right;
        const auto wrong = search(scenario + " wrong", options + " --out found");
        const Texts violated = wrong["violated"];
        ASSERT_EQ(std::count(violated.begin(), violated.end(), property), 1) << scenario << wrong;
        EXPECT_EQ(with("replay --json found").lines().at(0)["violated"], wrong["violated"])
            << scenario;
    }

    /// Of a complete search.
    [[nodiscard]] Texts all_printed(const std::string& scenario,
                                    const std::string& options = "") const {
        const auto found = search(
            scenario, "--runs 500000 " + (options.empty() ? "--strategy exhaustive" : options));
        EXPECT_EQ(found["complete"], true) << scenario << options << found;
        return found.value("printed", Texts());
    }

    std::string program = built("ordinary");
};
