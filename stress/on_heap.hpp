// Gives an object operations and results that own heap memory, so that a bad copy or an early
// release is an error that a sanitizer sees.
#pragma once

#include <confree/process.hpp>

#include <cstddef>
#include <list>

template <confree::SequentialObject Object>
struct OnHeap {
    using Op = std::list<typename Object::Op>;
    using Result = std::list<typename Object::Result>;

    static bool reads_only(const Op& op) requires confree::DeclaresReads<Object> {
        return Object::reads_only(op.front());
    }
    static bool conflicts(const Op& a, const Op& b) {
        return Object::conflicts(a.front(), b.front());
    }
    Result apply(const Op& op) { return {object.apply(op.front())}; }

    Object object;
};

/// A construction of OnHeap<Object>, called with the operations of Object.
template <confree::HasOpAndResult Construction>
struct Unwrapped {
    explicit Unwrapped(std::size_t processes) : construction(processes) {}

    auto invoke(confree::ProcessId self, const typename Construction::Op::value_type& op) {
        return construction.process(self).invoke({op}).front();
    }

    Construction construction;
};
