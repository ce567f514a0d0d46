// A released header: it stays, and never gives less than it did.
#pragma once

#include <confree/check/bounded_target.hpp>
#include <confree/check/construction_target.hpp>
#include <confree/check/fuzz.hpp>
#include <confree/check/gca_target.hpp>
#include <confree/check/history_file.hpp>
#include <confree/check/hooks.hpp>
#include <confree/check/library_suite.hpp>
#include <confree/check/linearizability.hpp>
#include <confree/check/object_target.hpp>
#include <confree/check/prove.hpp>
#include <confree/check/relation.hpp>
#include <confree/check/report.hpp>
#include <confree/check/runner.hpp>
#include <confree/check/shrink.hpp>
#include <confree/check/snapshot_target.hpp>
#include <confree/check/stress.hpp>
#include <confree/check/trace_target.hpp>
#include <confree/check/verify.hpp>
