// The sanitizers' interface. Each name is null without its runtime, so that one build of this
// library serves programs with and without them.
#pragma once

#include <cstddef>
#include <cstdint>

// NOLINTBEGIN(bugprone-reserved-identifier)
extern "C" {
[[gnu::weak]] void __sanitizer_start_switch_fiber(void** fake_stack, const void* bottom,
                                                  std::size_t size);
[[gnu::weak]] void __sanitizer_finish_switch_fiber(void* fake_stack, const void** old_bottom,
                                                   std::size_t* old_size);
[[gnu::weak]] void __sanitizer_set_death_callback(void (*callback)());
[[gnu::weak]] void __sanitizer_set_report_fd(void* descriptor);
[[gnu::weak]] int __sanitizer_get_ownership(const volatile void* block);
[[gnu::weak]] int __sanitizer_install_malloc_and_free_hooks(void (*on_malloc)(const volatile void*,
                                                                              std::size_t),
                                                            void (*on_free)(const volatile void*));
[[gnu::weak]] void __asan_unpoison_memory_region(const volatile void* address, std::size_t size);
[[gnu::weak]] void __asan_load8(void* address);
[[gnu::weak]] void __asan_store8(void* address);
[[gnu::weak]] int __asan_report_present();
[[gnu::weak]] void* __tsan_get_current_fiber();
[[gnu::weak]] void* __tsan_create_fiber(unsigned flags);
[[gnu::weak]] void __tsan_destroy_fiber(void* fiber);
[[gnu::weak]] void __tsan_switch_to_fiber(void* fiber, unsigned flags);
[[gnu::weak]] void __lsan_ignore_object(const void* block);
}
// NOLINTEND(bugprone-reserved-identifier)

namespace confree::check::detail {

inline bool under_asan() { return __asan_report_present != nullptr; }

/// AddressSanitizer is printing a report, which takes its time and may end in `abort`.
inline bool asan_is_reporting() { return under_asan() && __asan_report_present() != 0; }

}  // namespace confree::check::detail
