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
class BufferPools {
public:
    /// A label of the writer's choice in the upper half, and a buffer's index in the lower.
    using Version = std::uint64_t;

    /// Buffer 0 of each pool is current, with the label 0.
    BufferPools(std::size_t processes, std::size_t batch) : pools_(processes), batch_(batch) {
        for (ProcessId p = 0; p < processes; ++p) {
            Pool& pool = pools_[p];
            pool.buffers = std::vector<Buffer>(processes + batch);
            pool.hazardous.resize(processes + batch);
            for (std::size_t index = batch; index > 0; --index) pool.free.push_back(index);
        }
    }

    /// The buffer that the next `publish` makes current. It holds some older value.
    Buffer& next_buffer(ProcessId self) { return pools_[self].buffers[pools_[self].free.back()]; }

    void publish(ProcessId self, std::uint32_t label = 0) {
        Pool& pool = pools_[self];
        pool.current = pool.free.back();
        pool.free.pop_back();
        const Version version = pack(label, pool.current);
        if (!pool.free.empty()) return pool.version.store(version, Steps::early_publish_order);
        pool.version.store(version, Steps::publish_order);
        sweep(self);
    }

    Buffer& current_buffer(ProcessId self) { return pools_[self].buffers[pools_[self].current]; }

    /// With batches of one, after `publish`: shows `use` each buffer that nobody reads or will
    /// write next.
    template <class Use>
    void for_each_unused(ProcessId self, const Use& use) {
        Pool& pool = pools_[self];
        for (auto index = pool.free.back() + 1; index != pool.buffers.size(); ++index) {
            if (Steps::reusable(index == pool.current, pool.hazardous[index])) {
                use(pool.buffers[index]);
            }
        }
    }

    /// Relaxed: `read` loads it again before it touches the buffer.
    [[nodiscard]] Version version(ProcessId writer) const {
        return load_relaxed(pools_[writer].version);
    }
    static std::uint32_t label_of(Version version) { return version >> 32; }

    /// Shows `use` the buffer of that version, unless it is no longer current.
    template <class Use>
    bool read(ProcessId self, ProcessId writer, Version version, const Use& use) {
        const Pool& pool = pools_[writer];
        const Buffer& buffer = pool.buffers[index_of(version)];
        if (writer == self) return use(buffer), true;
        auto& hazard = pools_[self].hazard;
        hazard.store(pack(writer + 1, index_of(version)), Steps::pin_order);
        const bool holds = Steps::pin_holds(pool.version, version);
        if (holds) use(buffer);
        hazard.store(0, Steps::unpin_order);
        return holds;
    }

private:
    struct Pool {
        alignas(64) typename Memory::template Atomic<Version> version;
        std::vector<Buffer> buffers;
        /// As a reader: a writer, from 1, and an index.
        alignas(64) typename Memory::template Atomic<std::uint64_t> hazard;
        std::size_t current = 0;
        std::vector<std::size_t> free;
        std::vector<char> hazardous;
    };

    /// Taking the lowest free buffers leaves the others untouched, and so empty.
    [[gnu::noinline]] void sweep(ProcessId self) {
        Pool& pool = pools_[self];
        std::fill(pool.hazardous.begin(), pool.hazardous.end(), false);
        for (ProcessId reader = 0; reader < pools_.size(); ++reader) {
            const std::uint64_t hazard = Steps::read_pin(pools_[reader].hazard);
            if (hazard >> 32 == self + 1 && Steps::heeds(reader))
                pool.hazardous[index_of(hazard)] = true;
        }
        for (std::size_t index = 0; pool.free.size() < batch_; ++index) {
            if (Steps::reusable(index == pool.current, pool.hazardous[index])) {
                pool.free.push_back(index);
            }
        }
    }

    static std::uint64_t pack(std::uint64_t upper, std::size_t index) {
        return upper << 32 | index;
    }
    static std::size_t index_of(std::uint64_t word) { return static_cast<std::uint32_t>(word); }

    std::vector<Pool> pools_;
    std::size_t batch_;
};

}  // namespace confree::detail::bounded
