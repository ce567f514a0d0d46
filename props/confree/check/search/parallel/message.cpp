#include "message.hpp"

#include <cstring>
#include <type_traits>

namespace confree::check::detail {
namespace {

/// Writes members, or reads them back, so that one list of them serves both ways.
class Serialiser {
public:
    explicit Serialiser(std::string& out) : out_(&out) {}
    explicit Serialiser(std::string_view in) : in_(in) {}

    void operator()(auto&... members) { (transfer(members), ...); }

private:
    template <class T>
    void transfer(T& member) {
        if constexpr (std::is_trivially_copyable_v<T>) {
            transfer_bytes(&member, sizeof member);
        } else {
            std::size_t size = member.size();
            transfer(size);
            member.resize(size);
            if constexpr (std::is_trivially_copyable_v<typename T::value_type>) {
                if (size != 0) transfer_bytes(member.data(), size * sizeof member[0]);
            } else {
                for (auto& element : member) transfer(element);
            }
        }
    }

    void transfer_bytes(void* address, std::size_t bytes) {
        if (out_ != nullptr) {
            out_->append(static_cast<const char*>(address), bytes);
            return;
        }
        std::memcpy(address, in_.data(), bytes);
        in_.remove_prefix(bytes);
    }

    std::string* out_ = nullptr;
    std::string_view in_;
};

/// The parts of a BatchResult that are no plain lists there.
struct Flattened {
    std::vector<std::string> printed;
    bool failed = false;
    Case failure;
    std::vector<std::string> names;  ///< Of the case's own alphabet, if it has one.
    std::vector<char> conflicts;     ///< The relation of that alphabet, row by row.
};

void transfer_all(Serialiser transfer, BatchResult& result, Flattened& flat) {
    Exploration& found = result.found;
    transfer(found.executions, found.undecided, found.complete, result.hashes, result.ends_search,
             result.stopped);
    result.evidence.visit_members(transfer);
    transfer(flat.printed, flat.failed, flat.names, flat.conflicts);
    transfer(found.violation.property, found.violation.witness, found.violation.steps);
    // This names every member of Case, so that a new one does not compile until it is sent too.
    auto& [target, alphabet, programs, steps, store_buffers, checks, schedule, hurried, cpp_memory,
           arguments, revision, repeated_calls, lap] = flat.failure;
    transfer(programs, steps, store_buffers, checks, schedule, hurried, cpp_memory, arguments,
             revision, repeated_calls, lap);
}

}  // namespace

std::string encode(BatchResult result) {
    const Exploration& found = result.found;
    Flattened flat{{found.printed.begin(), found.printed.end()},
                   found.failure.has_value(),
                   found.failure.value_or(Case())};
    if (const auto& alphabet = flat.failure.alphabet;
        alphabet && alphabet != flat.failure.target->operations) {
        flat.names = alphabet->names();
        for (std::size_t pair = 0; pair < alphabet->size() * alphabet->size(); ++pair)
            flat.conflicts.push_back(
                alphabet->conflicts(pair / alphabet->size(), pair % alphabet->size()) ? 1 : 0);
    }
    std::string message;
    transfer_all(Serialiser(message), result, flat);
    return message;
}

BatchResult decode(std::string_view message, const std::shared_ptr<const Target>& target) {
    BatchResult result;
    Flattened flat;
    transfer_all(Serialiser(message), result, flat);
    result.found.printed = {flat.printed.begin(), flat.printed.end()};
    if (!flat.failed) return result;

    const auto alphabet = std::make_shared<Alphabet>(std::move(flat.names));
    for (std::size_t pair = 0; pair < flat.conflicts.size(); ++pair)
        alphabet->set_one_way(pair / alphabet->size(), pair % alphabet->size(),
                              flat.conflicts[pair] != 0);
    Case& failure = result.found.failure.emplace(std::move(flat.failure));
    failure.target = target;
    failure.alphabet = alphabet->size() == 0 && target->operations ? target->operations : alphabet;
    return result;
}

}  // namespace confree::check::detail
