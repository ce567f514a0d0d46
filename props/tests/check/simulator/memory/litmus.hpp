// Litmus tests in JSON, as docs/memory.md describes them: run on the simulator, or judged by
// axioms.
#pragma once

#include <confree/check/explore.hpp>
#include <confree/check/memory.hpp>
#include <confree/check/random.hpp>
#include <nlohmann/json.hpp>

#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

namespace litmus {

using Json = nlohmann::json;
using Values = std::map<std::string, int>;

/// One access or fence, with its operands evaluated.
struct Instruction {
    std::string name;
    std::string location;
    std::string order;
    std::string failure;
    int value = 0;
    int expected = 0;
};

/// Runs a thread, and gives its registers. `perform` returns the value read.
Values run_thread(const Json& statements, const std::function<int(const Instruction&)>& perform);
std::string outcome(const std::vector<Values>& registers, const Values& memory);

struct Answer {
    bool racy = false;
    std::uint64_t executions = 0;
    std::set<std::string> outcomes;
    bool complete = true;
};

Answer simulate(const Json& test, confree::check::ExploreOptions options);
/// By brute force. It knows nothing of the simulator.
Answer by_the_axioms(const Json& test);

Json random_test(confree::check::Random& random, std::size_t statements);

}  // namespace litmus
