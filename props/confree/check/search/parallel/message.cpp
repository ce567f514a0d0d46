#include "message.hpp"

#include <confree/check/simulator/containment/watchdog.hpp>
#include <confree/check/simulator/runner.hpp>

#include <cstring>
#include <type_traits>

namespace confree::check::detail {
namespace {

/// Writes members, or reads them back, so that one list serves both ways.
class Courier {
public:
    explicit Courier(std::string& out) : out_(&out) {}
    explicit Courier(std::string_view in) : in_(in) {}

    void operator()(auto&... members) { (carry(members), ...); }

private:
    template <class T>
    void carry(T& member) {
        if constexpr (std::is_trivially_copyable_v<T>) {
            carry_bytes(&member, sizeof member);
        } else {
            std::size_t size = member.size();
            carry(size);
            member.resize(size);
            if constexpr (std::is_trivially_copyable_v<typename T::value_type>) {
                if (size != 0) carry_bytes(member.data(), size * sizeof member[0]);
            } else {
                for (auto& element : member) carry(element);
            }
        }
    }

    void carry_bytes(void* place, std::size_t bytes) {
        if (out_ != nullptr) {
            out_->append(static_cast<const char*>(place), bytes);
            return;
        }
        std::memcpy(place, in_.data(), bytes);
        in_.remove_prefix(bytes);
    }

    std::string* out_ = nullptr;
    std::string_view in_;
};

/// What has no plain form in a BatchResult.
struct Extras {
    std::vector<std::string> printed;
    bool failed = false;
    Case failure;
    std::vector<std::string> names;  ///< Of a generated alphabet, with its relation.
    std::vector<char> conflicts;
};

void carry_all(Courier courier, BatchResult& result, Extras& extras) {
    Exploration& found = result.found;
    Case& failure = extras.failure;
    courier(found.executions, found.undecided, found.complete, result.hashes, result.ends_search,
            result.stopped);
    result.evidence.members(courier);
    courier(extras.printed, extras.failed, extras.names, extras.conflicts);
    courier(found.violation.property, found.violation.witness, found.violation.steps);
    courier(failure.programs, failure.steps, failure.store_buffers, failure.checks,
            failure.schedule, failure.hurried, failure.cpp_memory, failure.arguments);
}

}  // namespace

std::string packed(BatchResult& result) {
    const Exploration& found = result.found;
    Extras extras{{found.printed.begin(), found.printed.end()},
                  found.failure.has_value(),
                  found.failure.value_or(Case())};
    if (const auto& alphabet = extras.failure.alphabet;
        alphabet && alphabet != extras.failure.target->operations) {
        extras.names = alphabet->names();
        for (std::size_t pair = 0; pair < alphabet->size() * alphabet->size(); ++pair)
            extras.conflicts.push_back(
                alphabet->conflicts(pair / alphabet->size(), pair % alphabet->size()) ? 1 : 0);
    }
    std::string parcel;
    carry_all(Courier(parcel), result, extras);
    return parcel;
}

BatchResult unpacked(std::string_view parcel, const std::shared_ptr<const Target>& target) {
    BatchResult result;
    Extras extras;
    carry_all(Courier(parcel), result, extras);
    Exploration& found = result.found;
    found.printed = {extras.printed.begin(), extras.printed.end()};
    if (!extras.failed) return result;

    const auto alphabet = std::make_shared<Alphabet>(std::move(extras.names));
    for (std::size_t pair = 0; pair < extras.conflicts.size(); ++pair)
        alphabet->set_one_way(pair / alphabet->size(), pair % alphabet->size(),
                              extras.conflicts[pair] != 0);
    Case& failure = found.failure.emplace(std::move(extras.failure));
    failure.target = target;
    failure.alphabet = alphabet->size() == 0 && target->operations ? target->operations : alphabet;
    const Watchdog::Haste haste(found.violation.property == "hang");
    found.execution = run(failure);
    if (const Violation* again = found.execution.violation(found.violation.property)) {
        found.violation = *again;
    } else {
        found.violation.steps.clear();
        found.execution.violations.insert(found.execution.violations.begin(), found.violation);
    }
    return result;
}

}  // namespace confree::check::detail
