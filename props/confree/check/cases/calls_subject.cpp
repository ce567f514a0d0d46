// The subject whose cases list, for each process, the operations that it calls on an object.
#include <algorithm>

#include "step_bounds.hpp"
#include "subject.hpp"
#include "target.hpp"

namespace confree::check::detail {
namespace {

/// Many calls of all kinds, which bugs in the reuse of memory need.
void mixed_calls(Case& input, Random& random) {
    const std::size_t share =
        input.target->mixed_calls / std::max<std::size_t>(input.programs.size(), 3);
    const std::size_t longest = random.between(std::min<std::size_t>(6, share), share);
    Word menu;
    append_random(menu, 3 * input.alphabet->size(), *input.alphabet, random);
    for (Word& program : input.programs) {
        program.resize(random.between(longest / 2, longest));
        for (Letter& op : program) op = random.pick(menu);
    }
}

/// Each process repeats one of two operations, as readers and writers do.
void calls_by_role(Case& input, Random& random) {
    Word roles;
    append_random(roles, 2, *input.alphabet, random);
    for (Word& program : input.programs) {
        const Letter op = random.pick(roles);
        program.assign(random.between(1, 4), op);
    }
}

void random_calls(Case& input, Random& random) {
    if (random.one_in(4)) return mixed_calls(input, random);
    if (random.one_in(3)) return calls_by_role(input, random);
    Word menu;
    append_random(menu, random.scaled(2 * std::min<std::size_t>(input.alphabet->size(), 4)),
                  *input.alphabet, random);
    const std::size_t longest = random.between(1, 4);
    for (Word& program : input.programs) {
        program.resize(random.one_in(16) ? 0 : random.between(1, longest));
        for (Letter& op : program) op = random.pick(menu);
    }
    if (!random.one_in(3)) return;

    // Starving a process takes others that keep calling for longer than its bound.
    const std::size_t enough = std::min<std::size_t>(step_bounds(input).attempts, 200) * 2;
    const Letter op = random.pick(menu);
    for (Word& program : input.programs) {
        if (random.one_in(4)) continue;
        program.resize(std::min(program.size(), random.below(3)));
        program.insert(program.end(), random.between(enough / 2, enough), op);
    }
}

/// Calls of a few kinds. Most processes get from `shortest` to `longest`, and some far fewer.
void uneven_calls(Case& input, std::size_t shortest, std::size_t longest, Random& random) {
    Word menu;
    append_random(menu, random.scaled(6), *input.alphabet, random);
    for (Word& program : input.programs) {
        program.resize(random.one_in(4) ? random.scaled(longest)
                                        : random.between(shortest, longest));
        for (Letter& op : program) op = random.pick(menu);
    }
}

/// Inserts idle processes at random places.
void add_idle_processes(Case& input, Random& random) {
    const std::size_t large = input.target->large.processes;
    // The cost of a run grows with the square of the processes, so few cases go to the limit.
    const std::size_t most = random.one_in(16)  ? limits::processes
                             : random.one_in(2) ? large
                                                : large / 2;
    for (std::size_t n = large_size_up_to(most, random); input.programs.size() < n;) {
        const auto place = static_cast<std::ptrdiff_t>(random.below(input.programs.size() + 1));
        input.programs.emplace(input.programs.begin() + place);
    }
}

void fill_calls(Case& input, CaseSize size, Random& random) {
    const LargeCases& large = input.target->large;
    input.alphabet = input.target->operations;
    if (size == CaseSize::many_operations) {
        const std::size_t each =
            (large_size_up_to(large.operations, random) - 1) / input.programs.size() + 1;
        uneven_calls(input, each, each, random);
    } else if (size == CaseSize::few_among_many) {
        input.programs.resize(random.between(2, 5));
        uneven_calls(input, 2, random.between(2, 6), random);
        add_idle_processes(input, random);
    } else if (size == CaseSize::many_processes) {
        input.programs.resize(large_size_up_to(large.processes, random));
        uneven_calls(input, 1, random.between(1, 2), random);
    } else {
        random_calls(input, random);
    }
}

class CallsSubject : public Subject {
public:
    CallsSubject() : Subject({}) {}

    Case generate(std::shared_ptr<const Target> target, CaseSize size, Random& random,
                  std::optional<MemoryModel> memory) const override {
        Case input = blank_case(std::move(target), random, memory);
        input.programs.resize(random.pick(small_process_counts));
        fill_calls(input, size, random);
        return completed(std::move(input), random);
    }

    [[nodiscard]] std::vector<CaseSize> large_sizes(const Target& target) const override {
        auto sizes = Subject::large_sizes(target);
        if (target.large.processes != 0) sizes.insert(sizes.begin(), CaseSize::few_among_many);
        return sizes;
    }

    [[nodiscard]] Case least_case(std::shared_ptr<const Target> target) const override {
        const auto& names = target->operations->names();
        const auto shortest = std::ranges::min_element(names, {}, &std::string::size);
        const Word call{static_cast<Letter>(shortest - names.begin())};
        return {target, target->operations, {call, call}, target->default_steps};
    }

    [[nodiscard]] bool has_call_lists() const override { return true; }
    [[nodiscard]] std::size_t calls_of(const Word& word) const override { return word.size(); }
    [[nodiscard]] std::size_t total_calls(const Case& input,
                                          std::size_t /*processes*/) const override {
        return input.operations();
    }

    [[nodiscard]] std::string call_label(const Case& input, const CallRecord& call) const override {
        return input.alphabet->name(input.call(call.process, call.index));
    }
};

class RelationSubject final : public CallsSubject {
    [[nodiscard]] bool is_concurrent() const override { return false; }
};

}  // namespace

const Subject& calls_subject() {
    static const auto* const subject = new CallsSubject;
    return *subject;
}

const Subject& relation_subject() {
    static const auto* const subject = new RelationSubject;
    return *subject;
}

}  // namespace confree::check::detail
