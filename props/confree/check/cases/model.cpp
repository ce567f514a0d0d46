#include "model.hpp"

#include <confree/check/base/run_context.hpp>
#include <confree/check/base/text_file.hpp>

#include <set>
#include <stdexcept>

#include "case.hpp"

namespace confree::check {

detail::WorkListener::WorkListener() { RunContext::get().work_listener = this; }

detail::WorkListener::~WorkListener() {
    if (RunContext::peek().work_listener == this) RunContext::get().work_listener = nullptr;
}

void detail::WorkListener::tell(Work work) {
    if (WorkListener* listener = RunContext::peek().work_listener) listener->on_work(work);
}

std::shared_ptr<Alphabet> detail::checked_alphabet(std::vector<std::string> names) {
    if (names.empty() || names.size() > limits::names) {
        throw std::invalid_argument("confree: a model needs from 1 to " +
                                    std::to_string(limits::names) + " operations");
    }
    std::set<std::string_view> seen;
    for (const auto& name : names) {
        const char* fault = !is_operation_name(name)    ? " does not match [a-z0-9_]+"
                            : !seen.insert(name).second ? " is given twice"
                                                        : nullptr;
        if (fault)
            throw std::invalid_argument("confree: the operation name " + excerpt(name) + fault);
    }
    return std::make_shared<Alphabet>(std::move(names));
}

std::string detail::describe_exception() {
    try {
        throw;
    } catch (const std::exception& thrown) {
        return "{\"threw\": " + json_string(thrown.what()) + "}";
    }
}

}  // namespace confree::check
