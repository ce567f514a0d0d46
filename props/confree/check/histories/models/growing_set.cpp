// Jepsen's set: `:add` adds an element, and `:read` returns them all. It needs no search.
#include <confree/check/histories/formats/edn.hpp>

#include <algorithm>
#include <tuple>

#include "translation.hpp"

namespace confree::check::detail {
namespace {

/// Builds the one order that has to be tried for a set that only grows.
///
/// - The reads must come in order of size, and each must contain the one before it.
/// - An element joins the set just before the first read that has it, or after all reads if none
///   has.
/// - An element can join once one of its adds has begun. It must have joined when one of them
///   returns, which is its deadline.
/// - Within those rules each call takes effect as early as it can, which leaves the most room for
///   the calls after it. So if a call misses its deadline here, it does in every order.
///
/// Example: `add 1` returns, and then `read → #{}` begins. The element must join after that read,
/// which is past its deadline, so the history is not linearizable.
class GrowingSet {
public:
    explicit GrowingSet(Calls calls) : calls_(calls) {
        for (std::size_t index = 0; index < calls.size(); ++index) {
            const auto& call = calls[index];
            if (function_of(call, {":add", ":read"}) == 0) {
                const auto element = values_.number(argument_of(call), call.line);
                require_matching_value(call);
                if (call.end != EventType::fail) adds_.push_back({index, element});
            } else if (call.end == EventType::ok) {
                reads_.push_back({index, members_of(call)});
            }
        }
        std::stable_sort(reads_.begin(), reads_.end(), [](const Read& a, const Read& b) {
            return a.members.size() < b.members.size();
        });
    }

    /// An order that has every call that returned by `horizon`, or the reason that there is none.
    [[nodiscard]] CheckResult order_until(std::uint64_t horizon) const {
        std::vector<Element> elements(values_.count());
        for (const auto& [call, member] : adds_) {
            auto& element = elements[member];
            if (!element.first_add) element.first_add = call;
            if (has_ended(call, horizon))
                element.deadline = std::min<std::uint64_t>(element.deadline, calls_[call].ended);
        }
        TimedCalls timed_calls;
        std::uint64_t grown = 0;  // When the set last grew.
        std::uint64_t read = 0;   // When the set was last read.
        std::size_t size = 0;
        const auto join = [&](Element& element, std::size_t add) {
            element.joined = std::max<std::uint64_t>(read, calls_[add].invoked);
            timed_calls.emplace_back(*element.joined, timed_calls.size(), add);
            grown = std::max(grown, *element.joined);
            ++size;
            return *element.joined <= element.deadline;
        };
        constexpr std::string_view lost = "A read lacks an element that had been added before it.";
        for (const auto& [call, members] : reads_) {
            if (!has_ended(call, horizon)) continue;
            for (const auto member : members) {
                auto& element = elements[member];
                if (element.joined) continue;
                if (!element.first_add || calls_[*element.first_add].invoked > calls_[call].ended)
                    return refutation(call, "It has an element that no call had begun to add.");
                if (!join(element, *element.first_add)) return refutation(call, lost);
            }
            if (size != members.size())
                return refutation(call, "Of two reads, each has an element that the other lacks.");
            const auto time = std::max<std::uint64_t>(grown, calls_[call].invoked);
            if (time > calls_[call].ended) return refutation(call, lost);
            timed_calls.emplace_back(time, timed_calls.size(), call);
            read = std::max(read, time);
        }
        for (const auto& [call, member] : adds_) {
            auto& element = elements[member];
            if (!element.joined && element.deadline != never && !join(element, call))
                return refutation(call, lost);
            if (call != element.first_add && has_ended(call, horizon))
                timed_calls.emplace_back(
                    std::max<std::uint64_t>(element.joined.value_or(0), calls_[call].invoked),
                    timed_calls.size(), call);
        }
        std::sort(timed_calls.begin(), timed_calls.end());
        CheckResult found{{Verdict::ok}};
        for (const auto& [time, rank, call] : timed_calls) found.order.push_back(call);
        return found;
    }

private:
    struct Add {
        std::size_t call;
        std::uint32_t element;
    };
    struct Read {
        std::size_t call;
        std::vector<std::uint32_t> members;
    };
    struct Element {
        std::optional<std::size_t> first_add;
        std::uint64_t deadline = never;
        std::optional<std::uint64_t> joined;
    };
    /// Per call: when it takes effect, a sequence number that breaks ties, and the call's index.
    using TimedCalls = std::vector<std::tuple<std::uint64_t, std::size_t, std::size_t>>;

    [[nodiscard]] bool has_ended(std::size_t call, std::uint64_t horizon) const {
        return calls_[call].end == EventType::ok && calls_[call].ended <= horizon;
    }

    std::vector<std::uint32_t> members_of(const RecordedCall& call) {
        const auto form = result_of(call);
        if (!form.starts_with("#{") && !form.starts_with('[') && !form.starts_with('('))
            throw InputError("expected a set or a vector, found " + excerpt(form), call.end_line);
        EdnScanner scanner(form.substr(form.starts_with('#') ? 1 : 0), call.end_line);
        std::vector<std::uint32_t> members;
        for (const auto all = scanner.open(); scanner.has_element(all);)
            members.push_back(values_.number(scanner.form(), call.end_line));
        std::sort(members.begin(), members.end());
        members.erase(std::unique(members.begin(), members.end()), members.end());
        return members;
    }

    Calls calls_;
    ValueNumbers values_;
    std::vector<Add> adds_;
    std::vector<Read> reads_;
};

}  // namespace

// If a prefix of the history is a violation, so is every longer one. Bisection therefore finds the
// first return that makes it one.
CheckResult check_growing_set(Calls calls, const ModelSettings& /*settings*/) {
    require_one_object(calls);
    const GrowingSet set(calls);
    if (CheckResult whole = set.order_until(never); whole.verdict == Verdict::ok) return whole;
    std::vector<std::pair<std::uint64_t, std::size_t>> returns;
    for (std::size_t index = 0; index < calls.size(); ++index) {
        if (calls[index].end == EventType::ok) returns.emplace_back(calls[index].ended, index);
    }
    std::sort(returns.begin(), returns.end());
    const auto [time, stuck] = *std::partition_point(
        returns.begin(), returns.end(),
        [&](const auto& at) { return set.order_until(at.first).verdict == Verdict::ok; });
    CheckResult found{{Verdict::violation, set.order_until(time - 1).order, stuck}};
    found.reason = set.order_until(time).reason;
    return found;
}

}  // namespace confree::check::detail
