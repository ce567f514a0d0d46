// The links of std::map and std::set, which compiled code follows and changes.
//
// Rebalancing may touch any link. So the link from the header to the root stands for the whole
// shape of the tree: each lookup reads it anyway, and each change is announced as a write of it.
#include <map>

#include "hooks.hpp"

namespace confree::companion {

using TreeNode = std::_Rb_tree_node_base;

namespace {

/// The header is the only red node that is the parent of its own parent.
void read_shape(const TreeNode* node) {
    while (read(node->_M_parent) != nullptr &&
           (node->_M_color != std::_S_red || node->_M_parent->_M_parent != node)) {
        node = node->_M_parent;
    }
}

}  // namespace

CONFREE_WRAP("_ZSt18_Rb_tree_incrementPSt18_Rb_tree_node_base", TreeNode*, next, TreeNode* node) {
    read_shape(node);
    return real_next(node);
}

CONFREE_WRAP("_ZSt18_Rb_tree_incrementPKSt18_Rb_tree_node_base", TreeNode*, next_const,
             TreeNode* node) {
    read_shape(node);
    return real_next_const(node);
}

CONFREE_WRAP("_ZSt18_Rb_tree_decrementPSt18_Rb_tree_node_base", TreeNode*, previous,
             TreeNode* node) {
    read_shape(node);
    return real_previous(node);
}

CONFREE_WRAP("_ZSt18_Rb_tree_decrementPKSt18_Rb_tree_node_base", TreeNode*, previous_const,
             TreeNode* node) {
    read_shape(node);
    return real_previous_const(node);
}

CONFREE_WRAP("_ZSt29_Rb_tree_insert_and_rebalancebPSt18_Rb_tree_node_baseS0_RS_", void, insert,
             bool left, TreeNode* node, TreeNode* parent, TreeNode& header) {
    write(header._M_parent);
    real_insert(left, node, parent, header);
}

CONFREE_WRAP("_ZSt28_Rb_tree_rebalance_for_erasePSt18_Rb_tree_node_baseRS_", TreeNode*, erase,
             TreeNode* node, TreeNode& header) {
    write(node->_M_parent);
    write(header._M_parent);
    return real_erase(node, header);
}

}  // namespace confree::companion
