// A key-value map. Operations on different keys commute.
#pragma once

#include <concepts>
#include <optional>
#include <unordered_map>

namespace confree::examples {

template <std::regular Key, std::regular Value>
struct Map {
    enum class Kind { get, put, erase };
    struct Op {
        Kind kind;
        Key key;
        Value value;
        bool operator==(const Op&) const = default;
    };
    using Result = std::optional<Value>;

    static Op get(const Key& key) { return {Kind::get, key, {}}; }
    static Op put(const Key& key, const Value& value) { return {Kind::put, key, value}; }
    static Op erase(const Key& key) { return {Kind::erase, key, {}}; }

    static const Key& key(const Op& op) { return op.key; }
    static bool conflicts(const Op& a, const Op& b) { return a.key == b.key && a != b; }
    static bool reads_only(const Op& op) { return op.kind == Kind::get; }

    Result apply(const Op& op) {
        if (op.kind == Kind::put) {
            entries.insert_or_assign(op.key, op.value);
        } else if (op.kind == Kind::erase) {
            entries.erase(op.key);
        } else if (const auto found = entries.find(op.key); found != entries.end()) {
            return found->second;
        }
        return std::nullopt;
    }

    bool operator==(const Map&) const = default;

    std::unordered_map<Key, Value> entries;
};

}  // namespace confree::examples
