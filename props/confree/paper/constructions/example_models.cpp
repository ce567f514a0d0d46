#include "example_models.hpp"

#include <confree/examples/cell.hpp>
#include <confree/examples/counter.hpp>
#include <confree/examples/map.hpp>
#include <confree/examples/queue.hpp>
#include <confree/examples/set.hpp>

#include <stdexcept>

namespace confree::check {
namespace {

/// An object whose `apply` can throw.
struct Stock {
    enum class Op { add, take };
    using Result = std::optional<long>;

    static bool conflicts(Op a, Op b) { return a == Op::take || b == Op::take; }

    Result apply(Op op) {
        if (op == Op::take && items == 0) throw std::out_of_range("out of stock");
        items += op == Op::add ? 1 : -1;
        return op == Op::add ? Result() : items;
    }

    bool operator==(const Stock&) const = default;

    long items = 0;
};

Model without_reads(Model model) {
    auto operations = std::make_shared<Alphabet>(*model.operations);
    operations->forget_reads();
    model.operations = std::move(operations);
    return model;
}

std::vector<Model> make_models() {
    using Counter = examples::Counter;
    using Cell = examples::Cell<long>;
    using Map = examples::Map<long, long>;
    using Set = examples::Set<long>;
    using Queue = examples::Queue<long>;
    Operations<Cell> cell{{"read", Cell::read()}};
    Operations<Map> map;
    Operations<Set> set;
    Operations<Queue> queue{{"pop", Queue::pop()}};
    for (long i = 1; i <= 3; ++i) {
        const auto suffix = "_" + std::to_string(i);
        cell.emplace_back("write" + suffix, Cell::write(i));
        queue.emplace_back("push" + suffix, Queue::push(i));
        set.emplace_back("add" + suffix, Set::add(i));
        set.emplace_back("remove" + suffix, Set::remove(i));
        set.emplace_back("contains" + suffix, Set::contains(i));
        map.emplace_back("get" + suffix, Map::get(i));
        map.emplace_back("put" + suffix + "_1", Map::put(i, 1));
        map.emplace_back("put" + suffix + "_2", Map::put(i, 2));
        map.emplace_back("erase" + suffix, Map::erase(i));
    }
    return {model<Counter>("counter", {{"inc", Counter::Op::inc},
                                       {"dec", Counter::Op::dec},
                                       {"read", Counter::Op::read},
                                       {"next", Counter::Op::next}}),
            model<Cell>("register", cell),
            model<Map>("map", map),
            model<Set>("set", set),
            model<Queue>("queue", queue),
            model<Stock>("stock", {{"add", Stock::Op::add}, {"take", Stock::Op::take}})};
}

}  // namespace

const std::vector<Model>& example_models() {
    static const auto models = [] {
        std::vector<Model> plain;
        for (Model& made : make_models()) plain.push_back(without_reads(std::move(made)));
        return plain;
    }();
    return models;
}

const std::vector<Model>& detail::reading_models() {
    static const auto models = [] {
        std::vector<Model> reading = make_models();
        std::erase_if(reading, [](const Model& made) { return !made.operations->has_reads(); });
        return reading;
    }();
    return models;
}

const Model& example_model(std::string_view name) {
    for (const Model& known : example_models()) {
        if (known.name == name) return known;
    }
    throw std::invalid_argument("confree: there is no example object " + std::string(name));
}

}  // namespace confree::check
