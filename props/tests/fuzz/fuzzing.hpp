// The fuzz targets of the `fuzz` preset, which `./run test` builds beside this one.
#pragma once

#include "../shell.hpp"

class WithFuzzers : public InScratch {
protected:
    static inline const std::string bin = CONFREE_SOURCE_DIR "/build/fuzz/bin";

    void SetUp() override {
        if (std::filesystem::exists(bin + "/subject_fuzz")) return;
        ASSERT_EQ(std::getenv("CONFREE_FUZZERS_BUILT"), nullptr) << "They are missing from " << bin;
        GTEST_SKIP() << "This needs the fuzz targets, which ./run test builds.";
    }

    static std::string fuzzer(const std::string& name) {
        return confree::check::shell_word(bin + "/" + name) + " ";
    }
};

inline const std::string passing_case = "confree 1\ntarget gca\np1 a\np2 b\n";
inline const std::string failing_case = "confree 1\ntarget gca\nmutant no-w\np1\np2\nschedule p2\n";
