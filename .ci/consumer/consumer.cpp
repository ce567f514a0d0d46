#include <confree/confree.hpp>
#include <confree/examples/counter.hpp>

int main() {
    using confree::examples::Counter;
    confree::Universal<Counter> counter(2);
    counter.process(0).invoke(Counter::Op::inc);
    return counter.process(1).invoke(Counter::Op::read) == 1 ? 0 : 1;
}
