// Every primitive. The example objects are under <confree/examples/>.
#pragma once

#include <confree/commit_adopt.hpp>
#include <confree/gca.hpp>
#include <confree/helping_universal.hpp>
#include <confree/register.hpp>
#include <confree/snapshot.hpp>
#include <confree/trace.hpp>
#include <confree/universal.hpp>
#include <confree/weak_universal.hpp>
