#include "setting.hpp"

#include <confree/check/base/random.hpp>

namespace confree::check::detail::proofs {

Setting::Setting(const Workload& workload, const ShortTraces& traces, ConflictGraph graph,
                 std::size_t index, Commands committed)
    : traces_(traces), processes_(workload.processes()), index_(index), committed_(committed) {
    constexpr std::size_t long_history = 70;
    std::array<std::uint64_t, most_processes> made{};
    const auto make = [&](std::size_t p, Letter operation) {
        return &commands_.emplace_back(
            RealCommand{{&workload.alphabet(), operation}, p, ++made[p]});
    };
    const auto commit = [&](const RealCommand* command) {
        history_.append(*command);
        last_in_history_[command->process] = command;
    };
    Random random(index);
    for (std::size_t left = index % 32 == 31 ? long_history : index % 11; left > 0; --left) {
        const std::size_t p = random.below(processes_);
        if (has(workload.callers(), p)) commit(make(p, random.pick(workload.operations(p))));
    }
    const std::vector<Calls>& examples = workload.examples(graph);
    for (std::size_t p = 0; p < processes_; ++p) {
        current_[p] = make(p, examples[index % examples.size()][p]);
        if (has(committed, p)) commit(current_[p]);
    }
    if (index % 4 != 2) history_.share(blocks_, processes_);
}

// Every small number, and then those just below the powers of two and of ten.
confree::detail::Round Setting::round() const {
    constexpr std::size_t small = 66;
    if (index_ < small) return index_;
    const std::size_t step = (index_ - small) / 2;
    confree::detail::Round power = 1;
    for (std::size_t i = 0; i < step; ++i) power *= index_ % 2 == 0 ? 4 : 10;
    return power * (index_ % 2 == 0 ? 128 : 100) - 1;
}

RealTrace Setting::real(TraceId trace) const {
    RealTrace whole = history_;
    for (const std::uint8_t process : traces_.word(trace)) whole.append(*current_[process]);
    return whole;
}

TraceId Setting::abstract(const RealTrace& trace) const {
    const auto rest = history_.size() == 0 && trace.last_block() == nullptr
                          ? trace.tail()
                          : residual(history_, trace);
    if (!rest) return no_trace;
    ShortTraces::Letters word;
    for (const RealCommand* command : *rest) {
        if (command != current_[command->process] || has(committed_, command->process))
            return no_trace;
        word.push_back(static_cast<std::uint8_t>(command->process));
    }
    return traces_.of(word);
}

Announcements Setting::announcements(Commands visible) const {
    Announcements announced(processes_);
    for (std::size_t p = 0; p < processes_; ++p) {
        const RealCommand* entry = has(visible, p) ? current_[p] : last_in_history_[p];
        if (entry != nullptr) announced[p].write(entry);
    }
    return announced;
}

}  // namespace confree::check::detail::proofs
