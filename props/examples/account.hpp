// A bank account that refuses overdrafts, with its conflict relation and its operations.
#pragma once

#include <confree/check.hpp>

struct Account {
    struct Op {
        bool deposit;
        long amount;
    };
    using Result = bool;

    // The mistake: two withdrawals do not commute when the money is enough for only one.
    static bool conflicts(Op a, Op b) {
        return MISTAKE ? a.deposit != b.deposit : !a.deposit || !b.deposit;
    }
    Result apply(Op op) {
        if (!op.deposit && op.amount > balance) return false;
        balance += op.deposit ? op.amount : -op.amount;
        return true;
    }

    long balance = 0;
};

inline const auto transfers = confree::check::sample_operations<Account>([](auto& random) {
    const Account::Op op{random.one_in(2), static_cast<long>(random.between(1, 2))};
    return std::pair((op.deposit ? "deposit" : "withdraw") + std::to_string(op.amount), op);
});

inline const auto account = confree::check::model<Account>("account", transfers);
