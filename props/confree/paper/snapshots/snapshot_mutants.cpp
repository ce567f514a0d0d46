#include "snapshot_target.hpp"

#include "mutants.hpp"

namespace confree::mutants {
namespace {

using detail::OneShotSteps;
using detail::SnapshotSteps;

struct OneCollect : OneShotSteps {
    static bool collect(auto& view, const auto& read) {
        OneShotSteps::collect(view, read);
        return false;
    }
};

struct StopsAtBottom : OneShotSteps {
    static bool collect(auto& view, const auto& read) {
        bool gap = false;
        return OneShotSteps::collect(view, [&](ProcessId p) {
            const auto* entry = gap ? nullptr : read(p);
            gap = entry == nullptr;
            return entry;
        });
    }
};

struct OnlyFirstWritesSeen : SnapshotSteps {
    static bool moved(const void* before, const void* after) { return !before && after; }
};

struct BorrowsEarly : SnapshotSteps {
    static bool may_borrow(unsigned /*moves*/) { return true; }
};

struct NeverBorrows : SnapshotSteps {
    static bool may_borrow(unsigned /*moves*/) { return false; }
};

/// A register has no steps to replace, so its orders are replaced in the memory beneath it.
template <std::memory_order Load, std::memory_order Store>
struct OrderedBy {
    template <class T>
    class Atomic {
    public:
        T load(std::memory_order /*asked*/ = Load) const { return cell_.load(Load); }
        void store(T value, std::memory_order /*asked*/ = Store) { cell_.store(value, Store); }

    private:
        check::Memory::Atomic<T> cell_;
    };
};

template <std::memory_order Load, std::memory_order Store>
void add_ordered(check::Suite& suite, const Defect& defect) {
    using Mutated = OneShotSnapshot<std::uint32_t, OrderedBy<Load, Store>>;
    mutants::add(suite, check::snapshot_target<Mutated>("one-shot-snapshot"), defect);
}

template <class Steps>
void add(check::Suite& suite, const Defect& defect) {
    if constexpr (std::derived_from<Steps, OneShotSteps>) {
        using Mutated = OneShotSnapshot<std::uint32_t, check::Memory, Steps>;
        mutants::add(suite, check::snapshot_target<Mutated>("one-shot-snapshot"), defect);
    } else {
        using Mutated = Snapshot<std::uint32_t, check::Memory, Steps>;
        mutants::add(suite, check::snapshot_target<Mutated>("snapshot"), defect);
    }
}

}  // namespace

void add_snapshot_mutants(check::Suite& suite) {
    add<OneCollect>(suite, {"one-collect", "containment", "a scan is a single collect"});
    add<StopsAtBottom>(suite, {"collect-stops-at-bottom", "self-inclusion",
                               "a collect ends at the first empty entry"});
    add_ordered<std::memory_order_seq_cst, std::memory_order_release>(
        suite, {"release-register", "containment", "a register is written by a release store"});
    add_ordered<std::memory_order_acquire, std::memory_order_seq_cst>(
        suite, {"acquire-register", "containment", "a register is read by an acquire load"});
    add<OnlyFirstWritesSeen>(suite, {"rewrites-unseen", "linearizability",
                                     "a scan notices only a process's first write"});
    add<BorrowsEarly>(suite, {"borrow-early", "linearizability",
                              "a scan borrows the view of a process that moved once"});
    add<NeverBorrows>(suite,
                      {"never-borrow", "wait-freedom", "a scan retries until two collects agree"});
}

}  // namespace confree::mutants
