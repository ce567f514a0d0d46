// The models `register` and `etcd`: one value with read, write and compare-and-set.
#include <confree/check/base/text_file.hpp>
#include <confree/check/histories/formats/edn.hpp>

#include <array>

#include "translation.hpp"

namespace confree::check::detail {
namespace {

// Values are numbered, since they are only ever compared.
struct Register {
    enum class Kind : std::uint32_t { read, write, cas, read_anything };
    struct Op {
        Kind kind;
        std::uint32_t expected = 0;
        std::uint32_t written = 0;
        bool operator==(const Op&) const = default;
    };
    /// The value for a read, and otherwise whether the call succeeded.
    using Result = std::uint32_t;

    static Effect effect(const Op& op, const std::optional<Result>& result) {
        if (op.kind == Kind::write) return Effect::overwrites;
        const bool swaps = op.kind == Kind::cas && op.expected != op.written && result != 0U;
        return swaps ? Effect::any : Effect::reads;
    }

    Result apply(const Op& op) {
        if (op.kind == Kind::read) return value;
        if (op.kind == Kind::cas && value != op.expected) return 0;
        if (op.kind != Kind::read_anything) value = op.written;
        return 1;
    }

    bool operator==(const Register&) const = default;

    std::uint32_t value;
};

using Kind = Register::Kind;

class Values {
public:
    [[nodiscard]] std::uint32_t count() const {
        return static_cast<std::uint32_t>(numbers_.size());
    }

    std::uint32_t number(std::string_view form, std::size_t line) {
        return numbers_.try_emplace(canonical_scalar(form, line), count()).first->second;
    }

    Register::Op op_of(const RecordedCall& call) {
        const auto kind = static_cast<Kind>(function_of(call, {":read", ":write", ":cas"}));
        if (kind == Kind::read) return {kind};
        const auto op = kind == Kind::write
                            ? Register::Op{kind, 0, number(argument_of(call), call.line)}
                            : cas_of(call);
        require_echo(call);
        return op;
    }

private:
    Register::Op cas_of(const RecordedCall& call) {
        EdnScanner scanner(argument_of(call), call.line);
        if (scanner.peek() == '[' || scanner.peek() == '(') {
            const auto pair = scanner.open();
            std::array<std::uint32_t, 2> values{};
            std::size_t count = 0;
            for (; scanner.has_element(pair); ++count) {
                values[count % 2] = number(scanner.form(), call.line);
            }
            if (count == 2) return {Kind::cas, values[0], values[1]};
        }
        throw InputError(":cas takes [expected new], found " + excerpt(call.argument), call.line);
    }

    std::unordered_map<std::string, std::uint32_t> numbers_;
};

// Values that nothing reads or expects all behave alike. Making them one lets the search treat the
// pending calls that write them as interchangeable.
void merge_unobserved_values(History<Register>& history, std::uint32_t values) {
    std::vector<bool> observed(values);
    for (const auto& call : history) {
        if (call.op.kind == Kind::cas) observed[call.op.expected] = true;
        if (call.op.kind == Kind::read && call.result) observed[*call.result] = true;
    }
    for (auto& call : history) {
        const bool writes = call.op.kind == Kind::write || call.op.kind == Kind::cas;
        if (writes && !observed[call.op.written]) call.op.written = values;
    }
}

enum class Dialect { knossos, etcd };

Linearization check_dialect(Calls calls, const CheckBudget& budget, Dialect dialect) {
    require_one_object(calls);
    const bool etcd = dialect == Dialect::etcd;
    Values values;
    Translation<Register> translation(calls);
    for (const auto& call : calls) {
        const auto op = values.op_of(call);
        const bool timed_out = etcd && call.result == ":timed-out";
        if (call.end == EventType::invoke || call.end == EventType::info || timed_out) {
            translation.add(call, op, std::nullopt);
        } else if (call.end == EventType::fail) {
            if (etcd && op.kind == Kind::cas) translation.add(call, op, 0);
        } else if (op.kind != Kind::read) {
            translation.add(call, op, 1);
        } else if (!etcd && result_of(call) == "nil") {
            translation.add(call, {Kind::read_anything}, 1);
        } else {
            translation.add(call, op, values.number(result_of(call), call.end_line));
        }
    }
    const Register initial{values.number(etcd ? "nil" : "0", 0)};
    merge_unobserved_values(translation.history(), values.count());
    return translation.check(initial, budget);
}

}  // namespace

Linearization check_register(Calls calls, const CheckBudget& budget) {
    return check_dialect(calls, budget, Dialect::knossos);
}

Linearization check_etcd(Calls calls, const CheckBudget& budget) {
    return check_dialect(calls, budget, Dialect::etcd);
}

}  // namespace confree::check::detail
