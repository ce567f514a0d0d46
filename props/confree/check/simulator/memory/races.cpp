#include "races.hpp"

#include <bit>
#include <utility>

namespace confree::check::detail {
namespace {

bool happens_before(const MemoryAccess& earlier, const MemoryAccess& now,
                    const std::uint32_t* clock) {
    return earlier.process == now.process || earlier.time <= clock[earlier.process];
}

bool uses_conflict(Use a, Use b) {
    return (writes(a) || writes(b)) && !(is_atomic(a) && is_atomic(b));
}

/// Whether all that conflicts with `old` conflicts with `now` too.
bool covers(Use now, Use old) {
    return (writes(now) || !writes(old)) && (!is_atomic(now) || is_atomic(old));
}

}  // namespace

void RaceDetector::reset(std::uint32_t run) {
    records_.resize(1);
    unused_ = 0;
    variables_.clear();
    run_ = run;
    saw_plain_data_ = false;
    first_.reset();
}

bool RaceDetector::is_race(const MemoryAccess& earlier, const MemoryAccess& now,
                           const std::uint32_t* clock) {
    return !happens_before(earlier, now, clock) && uses_conflict(earlier.use, now.use);
}

std::optional<RaceDetector::Conflict> RaceDetector::compare(History& history, std::uint8_t bytes,
                                                            const MemoryAccess& now,
                                                            const std::uint32_t* clock,
                                                            bool replaces) {
    std::optional<Conflict> found;
    for (std::uint32_t* link = &history.latest; *link != 0;) {
        Record& record = records_[*link];
        const unsigned common = record.bytes & bytes;
        if (happens_before(record.access, now, clock)) {
            if (replaces && covers(now.use, record.access.use)) record.bytes &= ~bytes;
        } else if (common != 0 && !found && uses_conflict(record.access.use, now.use)) {
            found = {record.access, static_cast<unsigned>(std::countr_zero(common))};
        }
        if (record.bytes != 0) {
            link = &record.next;
        } else {
            const std::uint32_t empty = std::exchange(*link, record.next);
            record.next = std::exchange(unused_, empty);
        }
    }
    return found;
}

std::optional<RaceDetector::Conflict> RaceDetector::insert(History& history, std::uint8_t bytes,
                                                           const MemoryAccess& now,
                                                           const std::uint32_t* clock) {
    if (!is_atomic(now.use)) history.has_plain = saw_plain_data_ = true;
    const auto found = history.has_plain ? compare(history, bytes, now, clock, true) : std::nullopt;
    if (unused_ == 0) {
        unused_ = static_cast<std::uint32_t>(records_.size());
        records_.emplace_back();
    }
    const std::uint32_t fresh = std::exchange(unused_, records_[unused_].next);
    records_[fresh] = {now, bytes, std::exchange(history.latest, fresh)};
    return found;
}

RaceDetector::History& RaceDetector::history_of(PlainId& variable) {
    if (variable.run != run_ || variable.number >= variables_.size()) {
        variable = {static_cast<std::uint32_t>(variables_.size()), run_};
        variables_.emplace_back();
    }
    return variables_[variable.number];
}

void RaceDetector::touch(PlainId& variable, const MemoryAccess& now, const std::uint32_t* clock) {
    if (const auto conflict = add(history_of(variable), whole_word, now, clock))
        keep({conflict->earlier, now, false, variable.number});
}

}  // namespace confree::check::detail
