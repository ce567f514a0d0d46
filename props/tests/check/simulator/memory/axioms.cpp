// RC11 from its definitions: every candidate execution is made, and every relation is a matrix.
#include <algorithm>
#include <array>
#include <optional>

#include "litmus.hpp"

namespace litmus {
namespace {

struct Node {
    char type;  // R, W or F.
    std::string location;
    std::string order;
    int value = 0;
    bool second_half = false;
    std::pair<int, int> from{-1, 0};  // A thread and an index; thread -1 has the first values.
    int thread = -1;
    int index = 0;
};
using Threads = std::vector<std::vector<Node>>;

struct Relation {
    static constexpr std::size_t most = 32;
    std::array<std::uint32_t, most> rows{};

    [[nodiscard]] bool has(std::size_t a, std::size_t b) const { return (rows[a] >> b & 1) != 0; }
    [[nodiscard]] bool empty() const { return rows == Relation().rows; }

    friend Relation operator|(Relation a, const Relation& b) {
        for (std::size_t i = 0; i < most; ++i) a.rows[i] |= b.rows[i];
        return a;
    }
    friend Relation operator&(Relation a, const Relation& b) {
        for (std::size_t i = 0; i < most; ++i) a.rows[i] &= b.rows[i];
        return a;
    }
    friend Relation operator-(Relation a, const Relation& b) {
        for (std::size_t i = 0; i < most; ++i) a.rows[i] &= ~b.rows[i];
        return a;
    }
    /// Composition.
    friend Relation operator*(const Relation& a, const Relation& b) {
        Relation both;
        for (std::size_t i = 0; i < most; ++i) {
            for (auto rest = a.rows[i]; rest != 0; rest &= rest - 1)
                both.rows[i] |= b.rows[std::countr_zero(rest)];
        }
        return both;
    }
    [[nodiscard]] Relation closure() const {
        const Relation longer = *this | *this * *this;
        return longer.rows == rows ? longer : longer.closure();
    }
};

class Candidate {
public:
    Candidate(const Values& initial, const Threads& threads) {
        for (const auto& [name, value] : initial) nodes_.push_back({'W', name, "plain", value});
        for (const auto& thread : threads)
            nodes_.insert(nodes_.end(), thread.begin(), thread.end());
        for (std::size_t i = initial.size(); i < nodes_.size(); ++i) {
            if (nodes_[i].type == 'W') stores_[nodes_[i].location].push_back(i);
        }
        id_ = where([](auto& a, auto& b) { return &a == &b; });
        sb_ = where([](auto& a, auto& b) {
            return a.thread == b.thread ? a.index < b.index : a.thread < 0;
        });
        loc_ = where([](auto& a, auto& b) { return a.type != 'F' && a.location == b.location; });
        rf_ = loc_ & where([](auto& a, auto& b) {
                  return b.type == 'R' && b.from == std::pair(a.thread, a.index);
              });
        fr_ = loc_ & where([](auto& b, auto& a) {
                  return b.type == 'R' && b.from == std::pair(a.thread, a.index);
              });
        rmw_ = sb_ & where([](auto& a, auto& b) {
                   return b.second_half && a.thread == b.thread && a.index + 1 == b.index;
               });
        fences_ = only([](auto& a) { return a.type == 'F'; });
        sc_ = ordered({"seq_cst"});
        const Relation atomic = id_ - ordered({"plain"}) - fences_;
        const Relation rs = atomic * (id_ | (rf_ * rmw_).closure());
        const Relation sw = ordered({"release", "acq_rel", "seq_cst"}) * (id_ | fences_ * sb_) *
                            rs * rf_ * atomic * (id_ | sb_ * fences_) *
                            ordered({"acquire", "acq_rel", "seq_cst"});
        hb_ = (sb_ | sw).closure();
    }

    /// Tries every order of the stores.
    void add_to(Answer& answer, const Values& initial, const std::vector<Values>& registers) {
        const auto next = [](auto& each) {
            return std::ranges::next_permutation(each.second).found;
        };
        do {
            if (!consistent()) continue;
            Values memory = initial;
            for (const auto& [name, order] : stores_) memory[name] = nodes_[order.back()].value;
            ++answer.executions;
            answer.outcomes.insert(outcome(registers, memory));
            answer.racy = answer.racy || racy();
        } while (std::ranges::any_of(stores_, next));
    }

private:
    Relation where(const std::function<bool(const Node&, const Node&)>& related) const {
        Relation relation;
        for (std::size_t a = 0; a < nodes_.size(); ++a) {
            for (std::size_t b = 0; b < nodes_.size(); ++b) {
                if (related(nodes_[a], nodes_[b])) relation.rows.at(a) |= 1U << b;
            }
        }
        return relation;
    }
    Relation only(const std::function<bool(const Node&)>& holds) const {
        return where([&](auto& a, auto& b) { return &a == &b && holds(a); });
    }
    [[nodiscard]] Relation ordered(const std::set<std::string>& orders) const {
        return only([&](auto& a) { return orders.contains(a.order); });
    }

    [[nodiscard]] bool consistent() const {
        Relation mo = loc_ & where([](auto& a, auto& b) {
                          return a.thread < 0 && b.thread >= 0 && b.type == 'W';
                      });
        for (const auto& [name, order] : stores_) {
            for (std::size_t i = 1; i < order.size(); ++i) mo.rows[order[i - 1]] |= 1U << order[i];
        }
        mo = mo.closure();
        const Relation rb = fr_ * mo;
        const Relation eco = (rf_ | mo | rb).closure();
        if (!(hb_ * (id_ | eco) & id_).empty() || !(rmw_ & rb * mo).empty()) return false;
        const Relation elsewhere = sb_ - loc_;
        const Relation scb = sb_ | elsewhere * hb_ * elsewhere | (hb_ & loc_) | mo | rb;
        const Relation fence = sc_ & fences_;
        const Relation psc = (sc_ | fence * (id_ | hb_)) * scb * (sc_ | (id_ | hb_) * fence) |
                             fence * (hb_ | hb_ * eco * hb_) * fence;
        return (psc.closure() & id_).empty();
    }

    [[nodiscard]] bool racy() const {
        return !(loc_ & where([&](auto& a, auto& b) {
                     const std::size_t i = &a - nodes_.data();
                     const std::size_t j = &b - nodes_.data();
                     return i != j && a.type == 'W' && (a.order == "plain" || b.order == "plain") &&
                            !hb_.has(i, j) && !hb_.has(j, i);
                 })).empty();
    }

    std::vector<Node> nodes_;
    std::map<std::string, std::vector<std::size_t>> stores_;
    Relation id_, sb_, loc_, rf_, fr_, rmw_, fences_, sc_, hb_;
};

/// A load reads any store that exists by then, so program order and reads-from have no cycle.
class Enumeration {
public:
    explicit Enumeration(const Json& test) : test_(test), initial_(test["init"].get<Values>()) {}

    void visit(const Threads& threads) {
        std::vector<std::vector<std::pair<int, int>>> key;
        for (const auto& thread : threads) {
            key.emplace_back();
            for (const Node& node : thread) key.back().push_back(node.from);
        }
        if (!seen_.insert(key).second) return;
        std::vector<Values> registers;
        bool finished = true;
        for (std::size_t t = 0; t < threads.size(); ++t) {
            const auto next = next_instruction(threads[t], t, registers.emplace_back());
            if (next) extend(threads, t, *next);
            finished = finished && !next;
        }
        if (finished) Candidate(initial_, threads).add_to(answer, initial_, registers);
    }

    Answer answer;

private:
    std::optional<Instruction> next_instruction(const std::vector<Node>& done, std::size_t t,
                                                Values& registers) const {
        std::optional<Instruction> next;
        std::size_t at = 0;
        registers = run_thread(test_["threads"][t], [&](const Instruction& instruction) {
            if (at == done.size() && !next) next = instruction;
            if (next) return 0;
            const int value = done[at++].value;
            if (at < done.size() && done[at].second_half) ++at;
            return value;
        });
        return next;
    }

    void extend(const Threads& threads, std::size_t t, const Instruction& i) {
        const auto with = [&](std::vector<Node> nodes) {
            Threads longer = threads;
            for (Node& node : nodes) {
                node.thread = static_cast<int>(t);
                node.index = static_cast<int>(longer[t].size());
                longer[t].push_back(node);
            }
            visit(longer);
        };
        if (i.name == "fence" || i.name == "store")
            return with({{i.name == "fence" ? 'F' : 'W', i.location, i.order, i.value}});
        const auto reading = [&](const Node& store) {
            if (store.type != 'W' || store.location != i.location) return;
            const bool writes = i.name != "load" && (i.name != "cas" || store.value == i.expected);
            const Node read{'R',         i.location, writes ? i.order : i.failure,
                            store.value, false,      {store.thread, store.index}};
            if (!writes) return with({read});
            with({read,
                  {'W', i.location, i.order, i.value + (i.name == "fetch_add" ? store.value : 0),
                   true}});
        };
        reading({'W', i.location, "plain", initial_.at(i.location)});
        for (const auto& thread : threads) std::ranges::for_each(thread, reading);
    }

    const Json& test_;
    Values initial_;
    std::set<std::vector<std::vector<std::pair<int, int>>>> seen_;
};

}  // namespace

Answer by_the_axioms(const Json& test) {
    Enumeration all(test);
    all.visit(Threads(test["threads"].size()));
    return all.answer;
}

}  // namespace litmus
