// A released header: it stays, and never gives less than it did.
#pragma once

#include <confree/check/history.hpp>
#include <confree/check/timeline/timeline.hpp>
