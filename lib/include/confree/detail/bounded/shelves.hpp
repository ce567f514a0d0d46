// One single-writer register per process, for values of any size, in buffers that are reused.
#pragma once

#include <confree/memory.hpp>
#include <confree/process.hpp>

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace confree::detail::bounded {

/// A reader pins the one buffer that it reads, so among n + batch buffers a writer always finds
/// `batch` free ones. No operation retries: a read fails if the writer has published again, and
/// the caller draws its conclusion from that.
template <class Buffer, class Memory, class Steps>
class Shelves {
public:
    /// A label of the writer's choice in the upper half, and a buffer's index in the lower.
    using Version = std::uint64_t;

    /// Buffer 0 of each shelf is current, with the label 0.
    Shelves(std::size_t processes, std::size_t batch) : shelves_(processes), batch_(batch) {
        for (ProcessId p = 0; p < processes; ++p) {
            Shelf& shelf = shelves_[p];
            shelf.buffers = std::vector<Buffer>(processes + batch);
            shelf.pinned.resize(processes + batch);
            for (std::size_t index = batch; index > 0; --index) shelf.free.push_back(index);
        }
    }

    /// The buffer that the next `publish` makes current. It holds some older value.
    Buffer& draft(ProcessId self) { return shelves_[self].buffers[shelves_[self].free.back()]; }

    void publish(ProcessId self, std::uint32_t label = 0) {
        Shelf& shelf = shelves_[self];
        shelf.current = shelf.free.back();
        shelf.free.pop_back();
        const Version version = pack(label, shelf.current);
        if (!shelf.free.empty()) return shelf.version.store(version, Steps::early_publish_order);
        shelf.version.store(version, Steps::publish_order);
        sweep(self);
    }

    Buffer& own(ProcessId self) { return shelves_[self].buffers[shelves_[self].current]; }

    /// With batches of one, after `publish`: shows `use` each buffer that nobody reads or will
    /// write next.
    template <class Use>
    void for_each_spare(ProcessId self, const Use& use) {
        Shelf& shelf = shelves_[self];
        for (auto index = shelf.free.back() + 1; index != shelf.buffers.size(); ++index) {
            if (Steps::reusable(index == shelf.current, shelf.pinned[index])) {
                use(shelf.buffers[index]);
            }
        }
    }

    /// Relaxed: `read` loads it again before it touches the buffer.
    [[nodiscard]] Version version(ProcessId writer) const { return peek(shelves_[writer].version); }
    static std::uint32_t label_of(Version version) { return version >> 32; }

    /// Shows `use` the buffer of that version, unless it is no longer current.
    template <class Use>
    bool read(ProcessId self, ProcessId writer, Version version, const Use& use) {
        const Shelf& shelf = shelves_[writer];
        const Buffer& buffer = shelf.buffers[index_of(version)];
        if (writer == self) return use(buffer), true;
        auto& pin = shelves_[self].pin;
        pin.store(pack(writer + 1, index_of(version)), Steps::pin_order);
        const bool holds = Steps::pin_holds(shelf.version, version);
        if (holds) use(buffer);
        pin.store(0, Steps::unpin_order);
        return holds;
    }

private:
    struct Shelf {
        alignas(64) typename Memory::template Atomic<Version> version;
        std::vector<Buffer> buffers;
        /// As a reader: a writer, from 1, and an index.
        alignas(64) typename Memory::template Atomic<std::uint64_t> pin;
        std::size_t current = 0;
        std::vector<std::size_t> free;
        std::vector<char> pinned;
    };

    /// Taking the lowest free buffers leaves the others untouched, and so empty.
    [[gnu::noinline]] void sweep(ProcessId self) {
        Shelf& shelf = shelves_[self];
        std::fill(shelf.pinned.begin(), shelf.pinned.end(), false);
        for (ProcessId reader = 0; reader < shelves_.size(); ++reader) {
            const std::uint64_t pin = Steps::read_pin(shelves_[reader].pin);
            if (pin >> 32 == self + 1 && Steps::heeds(reader)) shelf.pinned[index_of(pin)] = true;
        }
        for (std::size_t index = 0; shelf.free.size() < batch_; ++index) {
            if (Steps::reusable(index == shelf.current, shelf.pinned[index])) {
                shelf.free.push_back(index);
            }
        }
    }

    static std::uint64_t pack(std::uint64_t upper, std::size_t index) {
        return upper << 32 | index;
    }
    static std::size_t index_of(std::uint64_t word) { return static_cast<std::uint32_t>(word); }

    std::vector<Shelf> shelves_;
    std::size_t batch_;
};

}  // namespace confree::detail::bounded
