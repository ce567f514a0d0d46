// The links of std::list, which compiled code changes.
#include <list>

#include "hooks.hpp"

namespace confree::companion {

using ListNode = std::__detail::_List_node_base;

namespace {

/// Both links between the node and the one before it.
void write_links_before(ListNode* node) {
    write(node->_M_prev);
    write(node->_M_prev->_M_next);
}

void write_links_around(ListNode* node) {
    write_links_before(node);
    write_links_before(node->_M_next);
}

}  // namespace

CONFREE_WRAP("_ZNSt8__detail15_List_node_base7_M_hookEPS0_", void, insert, ListNode* node,
             ListNode* before) {
    write_links_before(before);
    real_insert(node, before);
}

CONFREE_WRAP("_ZNSt8__detail15_List_node_base9_M_unhookEv", void, erase, ListNode* node) {
    write_links_around(node);
    real_erase(node);
}

CONFREE_WRAP("_ZNSt8__detail15_List_node_base11_M_transferEPS0_S1_", void, splice, ListNode* before,
             ListNode* first, ListNode* last) {
    for (ListNode* node : {before, first, last}) write_links_before(node);
    real_splice(before, first, last);
}

CONFREE_WRAP("_ZNSt8__detail15_List_node_base4swapERS0_S1_", void, swap_lists, ListNode& a,
             ListNode& b) {
    write_links_around(&a);
    write_links_around(&b);
    real_swap_lists(a, b);
}

CONFREE_WRAP("_ZNSt8__detail15_List_node_base10_M_reverseEv", void, reverse, ListNode* header) {
    write_links_before(header);
    for (ListNode* node = header->_M_next; node != header; node = node->_M_next)
        write_links_before(node);
    real_reverse(header);
}

}  // namespace confree::companion
