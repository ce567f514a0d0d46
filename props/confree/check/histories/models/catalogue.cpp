#include "catalogue.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <confree/check/histories/formats/edn.hpp>

#include <array>

#include "history_writer.hpp"

namespace confree::check::detail {
namespace {

struct NamedModel {
    std::string_view name;
    CheckCalls check;
    bool takes_initial = false;
};

constexpr std::array<NamedModel, 10> models{{
    {"register", check_register, true},
    {"etcd", check_etcd, true},
    {"kv", check_kv},
    {model_name<examples::Counter>, check_counter, true},
    {model_name<examples::Cell<long>>, check_cell, true},
    {model_name<examples::Map<long, long>>, check_map},
    {model_name<examples::Set<long>>, check_set},
    {model_name<examples::Queue<long>>, check_queue},
    {"stack", check_stack},
    {"mutex", check_mutex},
}};

const NamedModel& model_named(std::string_view wanted) {
    for (const auto& model : models) {
        if (model.name == wanted) return model;
    }
    throw InputError(fmt::format("unknown model {}; expected one of {}", excerpt(wanted),
                                 fmt::join(names_of_models(), ", ")));
}

CheckResult check_keyed(const NamedModel& model, std::vector<RecordedCall>& calls,
                        const ModelSettings& settings) {
    take_keys_from_values(calls);
    return check_each_key(model.check, calls, settings);
}

// Whether the model can read the calls. The verdict does not matter, so the search gets no time.
bool fits(const NamedModel& model, bool independent, Calls calls) {
    const ModelSettings settings{{.seconds = 0}};
    try {
        if (!independent) {
            model.check(calls, settings);
            return true;
        }
        std::vector<RecordedCall> keyed(calls.begin(), calls.end());
        check_keyed(model, keyed, settings);
        return true;
    } catch (const Ambiguity&) {
        return true;
    } catch (const InputError&) {
        return false;
    }
}

std::string better_fits(const NamedModel& asked, bool independent, Calls calls) {
    if (fits(asked, !independent, calls))
        return independent ? "; the file fits this model without --independent"
                           : "; the file fits --independent";
    for (const bool keyed : {false, true}) {
        std::vector<std::string_view> names;
        for (const auto& model : models) {
            if (&model != &asked && fits(model, keyed, calls)) names.push_back(model.name);
        }
        if (names.empty()) continue;
        return fmt::format("; the file fits --model {}{}", fmt::join(names, " or --model "),
                           keyed         ? ", with --independent"
                           : independent ? ", without --independent"
                                         : "");
    }
    return "";
}

}  // namespace

std::vector<std::string> names_of_models() {
    std::vector<std::string> names;
    names.reserve(models.size());
    for (const auto& model : models) names.emplace_back(model.name);
    return names;
}

std::string_view initial_form(std::string_view model, std::string_view text) {
    const auto& named = model_named(model);
    if (text.empty()) return text;
    if (!named.takes_initial) {
        throw InputError(
            fmt::format("--initial is for register, etcd, counter and cell, not for {}", model));
    }
    try {
        EdnScanner scanner(text);
        const auto form = scanner.form();
        if (scanner.more()) throw InputError("expected one value, found " + excerpt(text));
        named.check({}, {.initial = form});
        return form;
    } catch (const InputError& error) {
        throw InputError(fmt::format("--initial: {}", error.what()));
    }
}

CheckResult check_under(std::string_view model, bool independent, std::vector<RecordedCall>& calls,
                        const ModelSettings& settings) {
    const auto& named = model_named(model);
    try {
        if (!independent) return named.check(calls, settings);
        auto keyed = calls;
        CheckResult found = check_keyed(named, keyed, settings);
        calls = std::move(keyed);
        return found;
    } catch (const Ambiguity&) {
        throw;
    } catch (const InputError& error) {
        throw InputError(error.what() + better_fits(named, independent, calls), error.line());
    }
}

}  // namespace confree::check::detail
