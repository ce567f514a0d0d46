// Stands in for the fuzzing engine where there is none: runs a fuzz target on files and folders.
#include <confree/check/text_file.hpp>

#include <cstdint>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <iterator>
#include <vector>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size);
extern "C" [[gnu::weak]] int LLVMFuzzerInitialize(int* argc, char*** argv);

int main(int argc, char** argv) {
    namespace fs = std::filesystem;
    std::vector<fs::path> files;
    for (const fs::path path : std::vector(argv + 1, argv + argc)) {
        if (fs::is_directory(path)) {
            const auto below = confree::check::detail::files_below(path);
            files.insert(files.end(), below.begin(), below.end());
        } else {
            files.push_back(path);
        }
    }
    if (files.empty()) {
        std::cerr << "This build has no fuzzing engine. Name the files or folders to replay.\n";
        return 2;
    }
    if (LLVMFuzzerInitialize != nullptr) {
        // As libFuzzer is told to replay folders.
        static std::string no_runs = "-runs=0";
        std::vector<char*> arguments(argv, argv + argc);
        arguments.insert(arguments.end(), {no_runs.data(), nullptr});
        char** list = arguments.data();
        LLVMFuzzerInitialize(&++argc, &list);
    }
    for (const auto& file : files) {
        std::ifstream in(file, std::ios::binary);
        std::cerr << (in ? "Running " : "Cannot read ") << file << "\n";
        if (!in) return 2;
        const std::vector<std::uint8_t> bytes(std::istreambuf_iterator<char>(in), {});
        LLVMFuzzerTestOneInput(bytes.data(), bytes.size());
    }
    std::cerr << "Ran " << files.size() << " inputs.\n";
}
