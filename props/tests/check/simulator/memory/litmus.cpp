#include "litmus.hpp"

namespace litmus {
namespace {

using namespace confree::check;

int evaluate(const Json& expression, Values& registers) {
    if (expression.is_number()) return expression;
    if (expression.is_string()) return registers[expression];
    const int a = evaluate(expression[1], registers);
    const int b = evaluate(expression[2], registers);
    const Values results{{"+", a + b}, {"-", a - b},   {"*", a * b},   {"/", b == 0 ? 0 : a / b},
                         {"^", a ^ b}, {"==", a == b}, {"!=", a != b}, {"<", a < b},
                         {">", a > b}, {"<=", a <= b}, {">=", a >= b}};
    return results.at(expression[0]);
}

void declare(const Json& statements, Values& registers) {
    for (const Json& statement : statements) {
        if (statement[0] == "if") {
            declare(statement[2], registers);
            declare(statement[3], registers);
        } else if (statement[0] != "store" && statement[0] != "fence") {
            registers[statement[1]];
        }
    }
}

void execute(const Json& statements, Values& registers,
             const std::function<int(const Instruction&)>& perform) {
    const auto value = [&](const Json& expression) { return evaluate(expression, registers); };
    for (const Json& s : statements) {
        const std::string name = s[0];
        if (name == "if") {
            execute(s[value(s[1]) != 0 ? 2 : 3], registers, perform);
        } else if (name == "set") {
            registers[s[1]] = value(s[2]);
        } else if (name == "fence") {
            if (s[1] != "relaxed") perform({name, "", s[1]});
        } else if (name == "store") {
            perform({name, s[1], s[3], "", value(s[2])});
        } else if (name == "load") {
            registers[s[1]] = perform({name, s[2], s[3], s[3]});
        } else if (name == "cas") {
            registers[s[1]] = perform({name, s[2], s[5], s[6], value(s[4]), value(s[3])});
        } else {
            registers[s[1]] = perform({name, s[2], s[4], "", value(s[3])});
        }
    }
}

std::memory_order order_named(const std::string& name) {
    // The simulator's own value for an access that is not atomic.
    const auto plain = static_cast<std::memory_order>(detail::Order::plain);
    static const std::map<std::string, std::memory_order> orders{
        {"relaxed", std::memory_order_relaxed}, {"acquire", std::memory_order_acquire},
        {"release", std::memory_order_release}, {"acq_rel", std::memory_order_acq_rel},
        {"seq_cst", std::memory_order_seq_cst}, {"plain", plain}};
    return orders.at(name);
}

class Interpreter final : public Program {
public:
    Interpreter(const Json& test, Answer& answer) : test_(test), answer_(answer) {}

    void start() override {
        cells_.clear();
        for (const auto& [name, value] : test_["init"].items())
            cells_.emplace(name, value.get<int>());
        registers_.assign(test_["threads"].size(), {});
    }

    void call(std::size_t process, std::size_t /*index*/) override {
        registers_[process] =
            run_thread(test_["threads"][process], [&](const auto& i) { return perform(i); });
    }

    void judge(Execution& /*execution*/) override {
        Values memory;
        for (const auto& [name, cell] : cells_) memory[name] = cell.load();
        answer_.outcomes.insert(outcome(registers_, memory));
    }

private:
    int perform(const Instruction& instruction) {
        const auto& [name, location, named, failure, value, expected] = instruction;
        const auto order = order_named(named);
        if (name == "fence") return Memory::fence(order), 0;
        auto& cell = cells_.at(location);
        if (name == "store") return cell.store(value, order), 0;
        if (name == "load") return cell.load(order);
        if (name == "exchange") return cell.exchange(value, order);
        if (name == "fetch_add") return cell.fetch_add(value, order);
        int seen = expected;
        cell.compare_exchange_strong(seen, value, order, order_named(failure));
        return seen;
    }

    const Json& test_;
    Answer& answer_;
    std::map<std::string, Memory::Atomic<int>> cells_;
    std::vector<Values> registers_;
};

class Generator {
public:
    explicit Generator(Random& random) : random_(random) {}

    Json statement() {
        const std::string location = random_.pick(locations_);
        const std::string fresh = "r" + std::to_string(registers_);
        const std::size_t kind = random_.below(fences_ ? 15 : 12);
        const int value = static_cast<int>(random_.between(1, 3));
        if (kind < 4) return {"store", location, value, order({"relaxed", "release"}, true)};
        if (kind >= 12) return {"fence", order({"acquire", "release", "acq_rel", "seq_cst"})};
        if (kind == 11 && registers_ > 0) {
            const Json condition{"==", "r" + std::to_string(registers_ - 1), value % 3};
            return {"if", condition, Json::array({statement()}), Json::array()};
        }
        ++registers_;
        if (kind < 8 || kind == 11)
            return {"load", fresh, location, order({"relaxed", "acquire"}, true)};
        const auto success = order({"relaxed", "acquire", "release", "acq_rel"});
        if (kind < 10)
            return {kind == 8 ? "exchange" : "fetch_add", fresh, location, value, success};
        return {"cas", fresh, location, value % 2, value, success, order({"relaxed", "acquire"})};
    }

    void next_thread() { registers_ = 0; }

private:
    std::string order(const std::vector<std::string>& weak, bool may_be_plain = false) {
        if (may_be_plain && plain_ && random_.one_in(4)) return "plain";
        return random_.below(4) < seq_cst_share_ ? "seq_cst" : random_.pick(weak);
    }

    Random& random_;
    std::vector<std::string> locations_ = random_.one_in(4)
                                              ? std::vector<std::string>{"x", "y", "z"}
                                              : std::vector<std::string>{"x", "y"};
    std::size_t seq_cst_share_ = random_.below(4);
    bool fences_ = random_.one_in(2);
    bool plain_ = random_.one_in(6);
    int registers_ = 0;
};

}  // namespace

Values run_thread(const Json& statements, const std::function<int(const Instruction&)>& perform) {
    Values registers;
    declare(statements, registers);
    execute(statements, registers, perform);
    return registers;
}

std::string outcome(const std::vector<Values>& registers, const Values& memory) {
    std::string text;
    for (std::size_t t = 0; t <= registers.size(); ++t) {
        for (const auto& [name, value] : t < registers.size() ? registers[t] : memory) {
            text += text.empty() ? "" : " ";
            text += (t < registers.size() ? std::to_string(t) + ":" : "") + name + "=" +
                    std::to_string(value);
        }
    }
    return text;
}

Answer simulate(const Json& test, ExploreOptions options) {
    Answer answer;
    Target target{.name = "litmus",
                  .operations = std::make_shared<Alphabet>(std::vector<std::string>{"run"})};
    target.bind = [&](const Case& /*input*/) {
        return std::make_unique<Interpreter>(test, answer);
    };
    const Case input{std::make_shared<Target>(target), target.operations,
                     std::vector(test["threads"].size(), Word{0})};
    options.memory = options.memory.value_or(MemoryModel::cpp);
    const Exploration found = explore(input, options);
    answer.racy = found.failure && found.violation.property == "data-race";
    answer.executions = found.executions;
    answer.complete = found.complete;
    return answer;
}

Json random_test(Random& random, std::size_t statements) {
    Generator generator(random);
    Json test{{"init", {{"x", 0}, {"y", 0}, {"z", 0}}}, {"threads", Json::array()}};
    for (std::size_t threads = random.between(2, std::min<std::size_t>(4, statements / 2));
         threads > 0; --threads) {
        Json& thread = test["threads"].emplace_back(Json::array());
        generator.next_thread();
        const std::size_t share =
            threads == 1 ? statements : statements / threads + random.below(2);
        for (std::size_t i = 0; i < share; ++i, --statements)
            thread.push_back(generator.statement());
    }
    return test;
}

}  // namespace litmus
