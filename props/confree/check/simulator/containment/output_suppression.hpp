// Code that prints a message and aborts does so in thousands of runs. This lets a few be heard.
#pragma once

#include <confree/check/cases/target.hpp>

#include <memory>

namespace confree::check::detail {

/// The scope of one run. Once a target has died of a signal a few times, standard output and error
/// are shut during its runs, except those that a report is made from.
class Muffler {
public:
    Muffler(const std::shared_ptr<const Target>& target, bool reported);
    ~Muffler();
    Muffler(const Muffler&) = delete;
    Muffler& operator=(const Muffler&) = delete;

    /// The code under test has died in the run on this thread.
    static void note_death();
    static int real_stderr();
    static int real_stdout();

private:
    const std::shared_ptr<const Target>& target_;
    bool shut_;
};

}  // namespace confree::check::detail
