// A released header: it stays, and never gives less than it did.
#pragma once

#include <confree/paper/snapshots/narration.hpp>
