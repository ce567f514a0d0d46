#include "run_context.hpp"

#include <pthread.h>

namespace confree::check::detail {

RunContext RunContext::empty_;

RunContext& RunContext::create() {
    static const pthread_key_t owner = [] {
        pthread_key_t key{};
        pthread_key_create(&key, destroy);
        return key;
    }();
    current_ = new RunContext;
    pthread_setspecific(owner, current_);
    return *current_;
}

void RunContext::destroy(void* context) {
    auto* const own = static_cast<RunContext*>(context);
    while (!own->parts_.empty()) own->parts_.pop_back();
    current_ = &empty_;
    delete own;
}

}  // namespace confree::check::detail
