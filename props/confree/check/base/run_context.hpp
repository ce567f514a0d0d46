// The engine's one piece of ambient state.
#pragma once

#include <concepts>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

namespace confree::check::detail {

class Simulator;
class WorkListener;
struct Containment;

/// All that the engine keeps for one real thread, from one run to the next.
///
/// Code under test, signal handlers and allocator hooks call the engine without an argument that
/// leads to it, so they find it here. Everything else is given what it needs.
///
/// A context is made when its thread first needs one, and destroyed when that thread ends. The main
/// thread's is never destroyed, so a static destructor may still run a case.
class RunContext {
public:
    static RunContext& get() { return current_ != &empty_ ? *current_ : create(); }
    /// This thread's context, or else an empty one. It allocates nothing, so a signal handler may
    /// call it.
    static const RunContext& peek() { return *current_; }

    /// This thread's one object of that type, which is made on first use. The layers above keep
    /// their pools and scratch space in these.
    template <std::default_initializable Part>
    Part& part() {
        static constexpr char key = 0;
        return *static_cast<Part*>(
            part(&key, []() -> std::shared_ptr<void> { return std::make_shared<Part>(); }));
    }
    /// The same without types. `key` is any address that stands for the type.
    void* part(const void* key, std::shared_ptr<void> (*make)()) {
        for (const auto& [known, object] : parts_) {
            if (known == key) return object.get();
        }
        auto object = make();  // It may ask for other parts, which then outlive it.
        return parts_.emplace_back(key, std::move(object)).second.get();
    }

    Simulator* running = nullptr;        ///< Null unless simulated threads are running.
    Containment* containment = nullptr;  ///< Null until `Containment::get` has made it.
    WorkListener* work_listener = nullptr;
    std::uint32_t run = 1;    ///< The serial number of the current run, or of the last one.
    std::uint32_t cells = 0;  ///< How many atomics that run has numbered.

private:
    static RunContext& create();
    static void destroy(void* context);

    static RunContext empty_;
    static inline constinit thread_local RunContext* current_ = &empty_;

    std::vector<std::pair<const void*, std::shared_ptr<void>>> parts_;
};

}  // namespace confree::check::detail
