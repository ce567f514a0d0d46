// What an agreement object answers.
#pragma once

namespace confree {

template <class T>
struct Outcome {
    T value;
    bool committed = false;  ///< Otherwise the value is only adopted.
};

}  // namespace confree
