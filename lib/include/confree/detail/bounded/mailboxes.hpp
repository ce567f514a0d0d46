// How the process that commits a command hands the result to the command's caller.
#pragma once

#include <confree/detail/bounded/frontier.hpp>
#include <confree/memory.hpp>

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <optional>
#include <utility>
#include <vector>

namespace confree::detail::bounded {

/// A result, or what `apply` threw in its place.
template <class Object>
struct Response {
    std::optional<typename Object::Result> result;
    std::exception_ptr thrown;
    std::uint64_t length = 0;  ///< Of a committed trace that holds the command.

    typename Object::Result take() {
        if (thrown) std::rethrow_exception(std::exchange(thrown, nullptr));
        return std::move(*result);
    }
};

/// One mailbox for each pair of a sender and a caller. With them, a slow caller gets its result
/// without having to apply the commands before its own.
///
/// A mailbox needs no hazard pointer. The sender fills it again only for the caller's next command,
/// and the caller announces that command only after it has taken this response.
template <class Object, class Memory>
class Mailboxes {
public:
    explicit Mailboxes(std::size_t processes)
        : row_(processes + 1 + 64 / sizeof(Mailbox)), mailboxes_(processes * row_) {}

    /// Calls `fill` with the response to write, or with null if this sender wrote it before.
    template <class Fill>
    void send(ProcessId self, const Command<Object>& command, const Fill& fill) {
        Mailbox& mailbox = mailboxes_[command.process * row_ + self];
        // Relaxed: only this sender stores to the mailbox.
        if (load_relaxed(mailbox.sequence) == command.sequence) return fill(nullptr);
        Response<Object>& response = mailbox.response.write();
        response.thrown = nullptr;
        fill(&response);
        // Release: it hands over the response, and no later load of the sender depends on it.
        mailbox.sequence.store(command.sequence, std::memory_order_release);
    }

    /// Null unless that sender has answered that call.
    Response<Object>* find(ProcessId self, std::uint64_t sequence, ProcessId sender) {
        Mailbox& mailbox = mailboxes_[self * row_ + sender];
        return mailbox.sequence.load() == sequence ? &mailbox.response.write() : nullptr;
    }

private:
    struct Mailbox {
        typename Memory::template Atomic<std::uint64_t> sequence;
        typename Memory::template Plain<Response<Object>> response;
    };

    std::size_t row_;  // Mailboxes per caller, with a cache line of padding.
    std::vector<Mailbox> mailboxes_;
};

}  // namespace confree::detail::bounded
