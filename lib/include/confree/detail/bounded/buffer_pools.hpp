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

/// Each writer has a pool of buffers, and an atomic version that names the current one. Readers
/// protect a buffer with a hazard pointer (Michael, IEEE TPDS 2004). A writer sweeps the hazard
/// pointers for free buffers once in `batch` writes.
///
/// Invariants:
/// - A buffer is written only while it is neither current nor protected.
/// - A reader protects at most one buffer. With the current one, at most n of a pool's n + batch
///   buffers are in use, so a sweep always finds `batch` free ones.
/// - Nothing retries. A read fails if the writer has published since the reader saw the version.
///
/// For example, a reader sees that buffer 1 is current, while the writer replaces it:
///
///     reader: store hazard ← 1     writer: store version ← 2
///             load version                 load hazard
///
/// These four accesses are seq_cst, so at least one load sees the other side's store. Either the
/// reader finds version 2 and fails, or the writer finds the hazard pointer and spares buffer 1.
template <class Buffer, class Memory>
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
        if (!pool.free.empty()) {
            // Release: it hands the buffer to readers. No load of this writer depends on it.
            pool.version.store(version, std::memory_order_release);
            return;
        }
        // seq_cst: the sweep's loads must not overtake it.
        pool.version.store(version, std::memory_order_seq_cst);
        sweep(self);
    }

    Buffer& current_buffer(ProcessId self) { return pools_[self].buffers[pools_[self].current]; }

    /// Calls `use` on each buffer that is not current, not protected and not the next to be
    /// written. It needs a batch of 1 and must follow `publish`, so that the last sweep is up to
    /// date.
    template <class Use>
    void for_each_unused(ProcessId self, const Use& use) {
        Pool& pool = pools_[self];
        for (auto index = pool.free.back() + 1; index != pool.buffers.size(); ++index) {
            if (pool.reusable(index)) use(pool.buffers[index]);
        }
    }

    /// Relaxed: `read` loads the version again before it touches the buffer.
    [[nodiscard]] Version version(ProcessId writer) const {
        return load_relaxed(pools_[writer].version);
    }
    static std::uint32_t label_of(Version version) { return version >> 32; }

    /// Calls `use` on the buffer of that version. False if the version is no longer current.
    template <class Use>
    bool read(ProcessId self, ProcessId writer, Version version, const Use& use) {
        const Pool& pool = pools_[writer];
        const Buffer& buffer = pool.buffers[index_of(version)];
        if (writer == self) {
            use(buffer);
            return true;
        }
        auto& hazard = pools_[self].hazard;
        // Both seq_cst: the buffer is safe only if it is still current once the writer can see the
        // hazard pointer.
        hazard.store(pack(writer + 1, index_of(version)), std::memory_order_seq_cst);
        const bool current = pool.version.load() == version;
        if (current) use(buffer);
        // Release: the reads of the buffer come before its reuse. If the writer sees this store
        // late, it only spares the buffer for longer.
        hazard.store(0, std::memory_order_release);
        return current;
    }

private:
    struct Pool {
        [[nodiscard]] bool reusable(std::size_t index) const {
            return index != current && !hazardous[index];
        }

        alignas(64) typename Memory::template Atomic<Version> version;
        std::vector<Buffer> buffers;
        /// What this process is reading: the writer plus 1, and an index in its pool. Otherwise 0.
        alignas(64) typename Memory::template Atomic<std::uint64_t> hazard;
        std::size_t current = 0;
        std::vector<std::size_t> free;
        std::vector<char> hazardous;  ///< Per buffer, whether the last sweep found it protected.
    };

    /// Refills `free`. It takes the lowest indices, so that most buffers are never written and own
    /// no memory.
    [[gnu::noinline]] void sweep(ProcessId self) {
        Pool& pool = pools_[self];
        std::fill(pool.hazardous.begin(), pool.hazardous.end(), false);
        for (ProcessId reader = 0; reader < pools_.size(); ++reader) {
            // seq_cst: it must not overtake the store of the version in `publish`.
            const std::uint64_t hazard = pools_[reader].hazard.load();
            if (hazard >> 32 == self + 1) pool.hazardous[index_of(hazard)] = true;
        }
        for (std::size_t index = 0; pool.free.size() < batch_; ++index) {
            if (pool.reusable(index)) pool.free.push_back(index);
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
