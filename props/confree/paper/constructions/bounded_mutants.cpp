#include "any_bounded_steps.hpp"
#include "example_models.hpp"
#include "mutants.hpp"

namespace confree::mutants {
namespace {

using check::TinySteps;

struct LaterRoundIsEmpty : TinySteps {
    static bool overtaken(std::uint64_t /*round*/, std::uint64_t /*seen*/) { return false; }
};

struct JumpEmptyHanded : TinySteps {
    static void jump(auto& at, std::uint64_t round, auto& /*proposal*/) {
        at.round = round - 1;
        at.trace.clear();
    }
};

struct JumpBack : TinySteps {
    static bool supersedes(std::uint64_t /*committed*/, std::uint64_t /*round*/) { return true; }
};

struct IgnoreBase : TinySteps {
    static bool knows_base(std::uint64_t /*base*/, std::uint64_t /*length*/) { return true; }
};

struct ReturnBeforePublished : TinySteps {
    static bool may_return(std::uint64_t /*published*/, std::uint64_t /*needed*/) { return true; }
};

struct HelpNobody : TinySteps {
    static bool helps(ProcessId self, ProcessId other) { return self == other; }
};

struct RestoreNothing : TinySteps {
    static void restore(auto& /*state*/, const auto& /*saved*/) {}
};

struct StaleCheckpoint : TinySteps {
    static void save(auto& saved, const auto& state) {
        if (!saved) saved = state;
    }
};

struct SingleHalf : TinySteps {
    static std::uint64_t next_half(std::uint64_t half) { return half; }
};

struct UncheckedSlot : TinySteps {
    static bool slot_intact(const auto& /*tag*/, std::uint64_t /*seen*/) { return true; }
};

struct UncheckedPin : TinySteps {
    static bool pin_holds(const auto& /*current*/, std::uint64_t /*seen*/) { return true; }
};

struct ReusePinned : TinySteps {
    static bool reusable(bool current, bool /*pinned*/) { return !current; }
};

struct ReleaseInput : TinySteps {
    static constexpr std::memory_order input_order = std::memory_order_release;
};

struct ReleaseCandidate : TinySteps {
    static constexpr std::memory_order candidate_order = std::memory_order_release;
};

struct ReleasePin : TinySteps {
    static constexpr std::memory_order pin_order = std::memory_order_release;
};

struct ReleaseVersion : TinySteps {
    static constexpr std::memory_order publish_order = std::memory_order_release;
};

struct AcquireScan : TinySteps {
    static std::uint64_t read_tag(const auto& tag) { return tag.load(std::memory_order_acquire); }
};

struct AcquireSweep : TinySteps {
    static std::uint64_t read_pin(const auto& pin) { return pin.load(std::memory_order_acquire); }
};

struct AcquireRecheck : TinySteps {
    static bool pin_holds(const auto& current, std::uint64_t seen) {
        return current.load(std::memory_order_acquire) == seen;
    }
};

struct RelaxedWord : TinySteps {
    static constexpr std::memory_order word_order = std::memory_order_relaxed;
    static constexpr std::memory_order shape_order = std::memory_order_relaxed;
};

struct RelaxedShape : TinySteps {
    static constexpr std::memory_order shape_order = std::memory_order_relaxed;
};

struct RelaxedShapeLoad : TinySteps {
    static std::uint64_t read_shape(const auto& shape) {
        return shape.load(std::memory_order_relaxed);
    }
};

struct RelaxedUnpin : TinySteps {
    static constexpr std::memory_order unpin_order = std::memory_order_relaxed;
};

struct RelaxedLength : TinySteps {
    static constexpr std::memory_order length_order = std::memory_order_relaxed;
};

struct RelaxedAnswer : TinySteps {
    static constexpr std::memory_order answer_order = std::memory_order_relaxed;
};

/// On a conflict, the inputs are joined as they are.
struct SkipCut : TinySteps {
    struct Rules : detail::GcaRules {
        static bool candidate(auto& lattice, const auto& inputs, auto& joined, auto& cut) {
            if (GcaRules::candidate(lattice, inputs, joined, cut)) return true;
            lattice.clear(joined);
            for (const auto& a : inputs) lattice.join(joined, a.trace);
            return false;
        }
    };
};

struct NeverUnanimous : TinySteps {
    static bool commits(auto& gca) { return gca.unopposed() && gca.supported(); }
};

struct CollectOnce : TinySteps {
    static bool collects_again(bool /*grew*/) { return false; }
};

struct SeventhPinIgnored : TinySteps {
    static bool heeds(ProcessId reader) { return reader != 6; }
};

struct ReadOwnReplica : TinySteps {
    static bool is_current(auto& /*replicas*/, ProcessId /*self*/) { return true; }
};

struct ReadAfterFailure : TinySteps {
    static bool is_current(auto& replicas, ProcessId self) { return replicas.catch_up(self), true; }
};

struct ReleaseLength : TinySteps {
    static constexpr std::memory_order read_length_order = std::memory_order_release;
};

using AnySteps = check::detail::AnyBoundedSteps<
    LaterRoundIsEmpty, JumpEmptyHanded, JumpBack, IgnoreBase, ReturnBeforePublished, HelpNobody,
    RestoreNothing, StaleCheckpoint, SingleHalf, UncheckedSlot, UncheckedPin, ReusePinned,
    ReleaseInput, ReleaseCandidate, ReleasePin, ReleaseVersion, AcquireScan, AcquireSweep,
    AcquireRecheck, RelaxedWord, RelaxedUnpin, RelaxedLength, RelaxedAnswer, SkipCut,
    NeverUnanimous, CollectOnce, SeventhPinIgnored, ReadOwnReplica, ReadAfterFailure, ReleaseLength,
    RelaxedShape, RelaxedShapeLoad>;

template <class Steps>
void add(check::Suite& suite, const Defect& defect) {
    for (const auto& model : check::example_models()) {
        mutants::add(suite, check::detail::bounded_target(model, AnySteps::make<Steps>), defect);
    }
}

template <class Steps>
void add_to_reads(check::Suite& suite, const Defect& defect) {
    for (const auto& model : check::detail::reading_models()) {
        const auto variant = check::detail::bounded_target(model, AnySteps::make<Steps>);
        mutants::add(suite, check::detail::reading_target(variant), defect);
    }
}

}  // namespace

void add_bounded_mutants(check::Suite& suite) {
    add<LaterRoundIsEmpty>(
        suite, {"later-round-is-empty", "linearizability", "a slot of a later round reads as ⊥"});
    add<JumpEmptyHanded>(
        suite, {"jump-empty-handed", "chain", "a jump leaves the later round's proposal behind"});
    add<JumpBack>(suite, {"jump-back", "one-shot", "each turn starts from the round of S"});
    add<IgnoreBase>(suite, {"ignore-base", "chain", "a suffix is read without all of its base"});
    add<ReturnBeforePublished>(suite, {"return-before-published", "obstruction-freedom",
                                       "a helped call returns before its command is in S"});
    add<HelpNobody>(suite,
                    {"help-nobody", "conflict-freedom", "only one's own command is proposed"});
    add<RestoreNothing>(suite, {"restore-nothing", "linearizability",
                                "catching up takes a checkpoint's numbers but not its state"});
    add<StaleCheckpoint>(
        suite, {"stale-checkpoint", "linearizability", "a reused checkpoint keeps its old state"});
    add<SingleHalf>(suite, {"single-half", "chain", "a slot is overwritten in place"});
    add<UncheckedSlot>(suite, {"unchecked-slot", "chain", "a slot's tag is not read again"});
    add<UncheckedPin>(suite, {"unchecked-pin", "data-race", "a pin is trusted at once"});
    add<ReusePinned>(suite, {"reuse-pinned", "data-race", "a pinned buffer is written"});
    add<ReleaseInput>(suite, {"release-input", "chain", "the tag of A is a release store"});
    add<ReleaseCandidate>(suite, {"release-candidate", "chain", "the tag of B is a release store"});
    add<ReleasePin>(suite, {"release-pin", "data-race", "a pin is a release store"});
    add<ReleaseVersion>(
        suite, {"release-version", "data-race", "a buffer is published by a release store"});
    add<AcquireScan>(suite, {"acquire-scan", "chain", "a tag is scanned by an acquire load"});
    add<AcquireSweep>(suite,
                      {"acquire-sweep", "data-race", "a sweep reads the pins by acquire loads"});
    add<AcquireRecheck>(suite,
                        {"acquire-recheck", "data-race", "a pin is confirmed by an acquire load"});
    add<RelaxedWord>(suite, {"relaxed-word", "chain", "a slot's words are relaxed stores"});
    add<RelaxedShape>(suite, {"relaxed-shape", "chain", "a slot's size is a relaxed store"});
    add<RelaxedShapeLoad>(suite,
                          {"relaxed-shape-load", "chain", "a slot's size is a relaxed load"});
    add<RelaxedUnpin>(suite, {"relaxed-unpin", "data-race", "a pin is lifted by a relaxed store"});
    add<RelaxedLength>(suite, {"relaxed-length", "data-race", "S is written by a relaxed store"});
    add<RelaxedAnswer>(
        suite, {"relaxed-answer", "data-race", "a result is handed over by a relaxed store"});
    add<SkipCut>(suite, {"skip-cut", "convergence", "conflicting inputs are joined without a cut"});
    add<NeverUnanimous>(suite, {"never-unanimous", "weak-agreement", "there is no flag w"});
    add<CollectOnce>(suite, {"collect-once", "containment", "a scan is a single collect"});
    add<SeventhPinIgnored>(
        suite, {"seventh-pin-ignored", "data-race", "a sweep passes over the pin of process 7"});
    add_to_reads<ReadOwnReplica>(
        suite, {"read-own-replica", "linearizability", "a read does not look at S"});
    add_to_reads<ReadAfterFailure>(suite, {"read-after-failure", "linearizability",
                                           "a read goes on although it failed to catch up"});
    add_to_reads<ReleaseLength>(suite, {"release-length", "linearizability",
                                        "with reads, S is written by a release store"});
}

}  // namespace confree::mutants
