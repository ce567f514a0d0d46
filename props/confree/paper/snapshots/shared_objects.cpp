#include "shared_objects.hpp"

#include <fmt/format.h>
#include <confree/check/base/text_file.hpp>

#include <array>
#include <map>
#include <utility>

namespace confree::check::detail {
namespace {

struct SharedObjectCounts {
    std::array<std::uint32_t, 2> of_kind{};
};

struct SharedObjectNames {
    std::map<std::pair<SharedObject::Kind, std::uint32_t>, std::string> given;
};

/// The first registers are the target's arrays, with one entry per process.
std::string register_name(std::uint32_t number) {
    if (const auto running = RunningProcess::current()) {
        const std::size_t n = running->input().programs.size();
        const std::string& arrays = running->input().target->register_arrays;
        if (number / n < arrays.size())
            return fmt::format("{}[{}]", arrays[number / n], number % n + 1);
    }
    return fmt::format("R{}", number + 1);
}

std::string snapshot_name(std::uint32_t number) {
    return static_cast<char>('A' + number % 26) + std::string(number / 26, '\'');
}

}  // namespace

SharedObject::SharedObject(Kind kind)
    : kind_(kind),
      number_(run_local<SharedObjectCounts>().of_kind[static_cast<std::size_t>(kind)]++) {}

void SharedObject::set_name(std::string_view name) const {
    if (is_narrated()) run_local<SharedObjectNames>().given[{kind_, number_}] = printable(name);
}

std::string SharedObject::title(Action action, std::uint64_t round) const {
    const auto& given = run_local<SharedObjectNames>().given;
    const auto named = given.find({kind_, number_});
    return fmt::format("{} {}{}",
                       action == Action::load   ? "read"
                       : action == Action::scan ? "scan"
                                                : "write",
                       named != given.end()      ? named->second
                       : kind_ == Kind::snapshot ? snapshot_name(number_)
                                                 : register_name(number_),
                       round == 0 ? "" : std::to_string(round));
}

}  // namespace confree::check::detail
