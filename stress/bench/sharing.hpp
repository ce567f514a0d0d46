// Ways to share an object. Each is made from the number of processes and the initial value.
#pragma once

#include <cds/algo/flat_combining.h>
#include <confree/confree.hpp>
#include <confree/examples/counter.hpp>

#include <atomic>
#include <mutex>
#include <shared_mutex>

namespace sharing {

using confree::ProcessId;
using confree::examples::Counter;

template <class Construction>
struct Constructed {
    Constructed(std::size_t processes, const auto& initial) : object(processes, initial) {}
    auto invoke(ProcessId self, const auto& op) { return object.process(self).invoke(op); }

    Construction object;
};

template <class Object>
using Bounded = Constructed<confree::Universal<Object>>;
template <class Object>
using Impatient =
    Constructed<confree::Universal<Object, confree::AtomicMemory, confree::NoBackoff>>;
template <class Object>
using Weak = Constructed<confree::WeakUniversal<Object>>;
template <class Object>
using Helping = Constructed<confree::HelpingUniversal<Object>>;

template <class Object>
struct Bare {
    Bare(std::size_t /*processes*/, const Object& initial) : object(initial) {}
    auto invoke(ProcessId /*self*/, const typename Object::Op& op) { return object.apply(op); }

    Object object;
};

template <class Object>
struct Locked : Bare<Object> {
    using Bare<Object>::Bare;
    auto invoke(ProcessId /*self*/, const typename Object::Op& op) {
        const std::lock_guard lock(mutex);
        return this->object.apply(op);
    }

    std::mutex mutex;
};

template <class Object>
struct ReadLocked : Bare<Object> {
    using Bare<Object>::Bare;
    auto invoke(ProcessId /*self*/, const typename Object::Op& op) {
        if (Object::reads_only(op)) {
            const std::shared_lock lock(mutex);
            return this->object.apply(op);
        }
        const std::lock_guard lock(mutex);
        return this->object.apply(op);
    }

    std::shared_mutex mutex;
};

template <std::same_as<Counter> Object>
struct FetchAdd {
    FetchAdd(std::size_t /*processes*/, const Object& initial) : value(initial.value) {}
    long invoke(ProcessId /*self*/, Counter::Op op) {
        return op == Counter::Op::read ? value.load() : value.fetch_add(1);
    }

    std::atomic<long> value;
};

namespace fc = cds::algo::flat_combining;

template <class Object>
struct Combined : Bare<Object> {
    struct Record : fc::publication_record {
        const typename Object::Op* request;
        typename Object::Result result;
    };
    struct Traits : fc::traits {
        using wait_strategy = fc::wait_strategy::backoff<cds::backoff::yield>;
    };

    using Bare<Object>::Bare;
    auto invoke(ProcessId /*self*/, const typename Object::Op& op) {
        auto* record = kernel.acquire_record();
        record->request = &op;
        kernel.combine(fc::req_Operation, record, *this);
        const auto result = record->result;
        kernel.release_record(record);
        return result;
    }
    void fc_apply(Record* record) { record->result = this->object.apply(*record->request); }

    fc::kernel<Record, Traits> kernel;
};

}  // namespace sharing
