// Setting the default memory resource synchronises with getting it ([mem.res.global]), through an
// atomic in compiled code. This one, which the simulator sees, takes its place.
#include <memory_resource>

#include "hooks.hpp"

namespace confree::companion {

using Resource = std::pmr::memory_resource;

Resource* load_resource(Resource** atomic) asm("__confree_library_load");
Resource* exchange_resource(Resource** atomic, Resource* value) asm("__confree_library_exchange");

namespace {

Resource* chosen = nullptr;

Resource* or_first_default(Resource* resource) {
    return resource != nullptr ? resource : std::pmr::new_delete_resource();
}

}  // namespace

CONFREE_WRAP("_ZNSt3pmr20get_default_resourceEv", Resource*, get_default, void) {
    return or_first_default(load_resource(&chosen));
}

CONFREE_WRAP("_ZNSt3pmr20set_default_resourceEPNS_15memory_resourceE", Resource*, set_default,
             Resource* resource) {
    return or_first_default(exchange_resource(&chosen, resource));
}

}  // namespace confree::companion
