// The account under Universal, on real threads.
#include <confree/check.hpp>
#include <confree/universal.hpp>

#include <iostream>

#include "account.hpp"

int main() {
    using namespace confree::check;
    using Shared = Constructed<confree::Universal<Account, StressMemory>>;
    const auto report = stress_object<Shared, Account>(transfers);
    std::cout << report.teams << " teams ran.\n" << report.failure;
    return report.failure.empty() ? 0 : 1;
}
