// Code that prints a message and aborts does so in thousands of runs. Only a few need be heard.
#pragma once

#include <confree/check/cases/target.hpp>

#include <memory>

namespace confree::check::detail {

/// Once a target has died of a signal a few times on this thread, standard output and error go
/// nowhere during its runs, except the runs that a report is made from.
class OutputSuppression {
public:
    void begin_run(const std::shared_ptr<const Target>& target, bool for_report) {
        suppressing_ = deaths_ >= deaths_heard && !for_report && dying_.lock() == target;
        if (suppressing_) suppress();
    }
    void end_run(const std::shared_ptr<const Target>& target) {
        if (suppressing_ || died_) [[unlikely]] {
            end_run_after_death(target);
        }
    }
    /// The code under test has died in the current run. A signal handler may call it.
    void note_death() { died_ = true; }

    /// The descriptors that still lead to the user.
    static int real_stdout();
    static int real_stderr();

private:
    static constexpr int deaths_heard = 3;

    static void suppress();
    void end_run_after_death(const std::shared_ptr<const Target>& target);

    bool suppressing_ = false;
    bool died_ = false;
    int deaths_ = 0;  // Of the target `dying_`.
    std::weak_ptr<const Target> dying_;
};

}  // namespace confree::check::detail
