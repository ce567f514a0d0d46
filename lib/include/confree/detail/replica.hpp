// A process's private copy of the object, which computes `ret*` without running the whole trace.
#pragma once

#include <confree/detail/command_trace.hpp>

#include <exception>
#include <new>
#include <optional>
#include <utility>

namespace confree::detail {

template <class Object>
class Replica {
public:
    using Result = typename Object::Result;

    /// A result, or what `apply` threw in its place.
    struct Response {
        std::optional<Result> result;
        std::exception_ptr thrown;

        Result get() && {
            if (thrown) std::rethrow_exception(thrown);
            return std::move(result).value();
        }
    };

    explicit Replica(const Object& initial) : initial_(&initial), state_(initial) {}

    /// `command` is in `trace`, and was in no trace passed before. By Lemma 4.2 it is enough to
    /// apply what is new, as long as each trace extends the last.
    Response respond(const CommandTrace<Object>& trace, const Command<Object>& command) {
        auto fresh = residual(applied_, trace);
        if (std::exchange(torn_, true) || !fresh) {
            state_ = *initial_;
            fresh = residual(CommandTrace<Object>{}, trace);
        }
        Response response;
        for (const auto* next : *fresh) {
            try {
                Result result = state_.apply(next->op);
                if (next == &command) response.result.emplace(std::move(result));
            } catch (const std::bad_alloc&) {
                throw;  // Another replica may have the memory, so this is not the command's result.
            } catch (...) {
                if (next == &command) response.thrown = std::current_exception();
            }
        }
        applied_ = trace;
        torn_ = false;
        return response;
    }

private:
    const Object* initial_;
    Object state_;
    CommandTrace<Object> applied_;
    bool torn_ = false;  // An exception cut an update short.
};

}  // namespace confree::detail
