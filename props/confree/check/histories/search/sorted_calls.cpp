#include "sorted_calls.hpp"

#include <algorithm>
#include <numeric>

namespace confree::check::detail {
namespace {

// Operations have no hash, so a call is compared with each group in turn. This limit keeps that
// from taking quadratic time. A call that matches none of the first groups gets a group of its own.
constexpr std::size_t max_groups_compared = 256;

}  // namespace

SortedCalls::SortedCalls(const ErasedHistory& erased, std::span<const std::uint32_t> calls) {
    std::vector<Entry> unreturned;
    completed.reserve(calls.size());
    for (const auto call : calls) {
        const auto shape = erased.shape(call);
        if (shape.pending && shape.effect == Effect::reads) continue;
        (shape.pending ? unreturned : completed)
            .push_back({shape.invoked, shape.returned, call, shape.effect});
    }
    std::stable_sort(completed.begin(), completed.end(),
                     [](const Entry& a, const Entry& b) { return a.returned < b.returned; });
    by_invocation.resize(completed.size());
    std::iota(by_invocation.begin(), by_invocation.end(), 0);
    std::stable_sort(by_invocation.begin(), by_invocation.end(),
                     [&](std::uint32_t a, std::uint32_t b) {
                         return completed[a].invoked < completed[b].invoked;
                     });

    std::stable_sort(unreturned.begin(), unreturned.end(),
                     [](const Entry& a, const Entry& b) { return a.invoked < b.invoked; });
    for (const auto& entry : unreturned) {
        const auto compared =
            std::span(pending).first(std::min(pending.size(), max_groups_compared));
        const auto group = std::find_if(compared.begin(), compared.end(), [&](const auto& members) {
            return erased.alike(members[0].call, entry.call);
        });
        (group == compared.end() ? pending.emplace_back() : *group).push_back(entry);
    }
}

}  // namespace confree::check::detail
