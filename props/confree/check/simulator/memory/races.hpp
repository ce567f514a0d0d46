// Data races, in every memory model. The model supplies the clocks of happens-before.
#pragma once

#include <confree/check/cases/execution.hpp>

#include <cstdint>
#include <optional>
#include <vector>

#include "cell.hpp"

namespace confree::check::detail {

struct Touched {
    std::size_t process;
    std::uint32_t time;  ///< It happens before whatever has a clock with this much for its process.
    Touch touch;
    std::uint64_t step;  ///< The last of its process.
};

struct Race {
    Touched earlier;
    Touched later;
    std::uint32_t cell;  ///< The number of an atomic, or 0 for plain data.
};

class Races {
public:
    void reset();
    /// Reports the first race of the run.
    void finish(Execution& execution) const;
    [[nodiscard]] const std::optional<Race>& first() const { return first_; }

    /// An access that is not atomic.
    void touch(PlainId& id, const Touched& now, const std::uint32_t* clock, std::uint32_t cell = 0);
    /// Compares an access with those, and does not keep it.
    void check(PlainId id, const Touched& now, const std::uint32_t* clock, std::uint32_t cell);
    void compare(const Touched& earlier, const Touched& now, const std::uint32_t* clock,
                 std::uint32_t cell);

private:
    [[nodiscard]] bool knows(PlainId id) const {
        return id.run == census.run && id.number < variables_;
    }

    // Per variable: its last write, and the reads since. Only the first `variables_` count.
    std::vector<std::vector<Touched>> touches_;
    std::uint32_t variables_ = 0;
    std::optional<Race> first_;
};

}  // namespace confree::check::detail
