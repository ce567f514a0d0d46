// All the ways in which one GCA can go, and the two arguments that need nothing more.
#pragma once

#include "decisions.hpp"
#include "goals.hpp"

namespace confree::check::detail::proofs {

/// Checks, for all inputs and all scans of up to three participants, what the abstraction assumes
/// of a round. Each output extends the common prefix of the inputs, and any commit. And whoever
/// scans B after a commit gets exactly the committed trace. Throws InputError if one of these
/// fails.
void check_rounds(Decisions& decisions);

/// Tries to prove a goal round by round, which needs far fewer states than `Abstraction`.
///
/// If all proposals take up a victim's command, and that commutes with the others, then every late
/// commit holds it. So once the victim starves, nothing more is written to S, and no call returns.
/// From then on M does not change and no read of S matters, so steps of different rounds commute.
/// The run may thus be taken to go through one round after another, and a state is just their
/// inputs.
///
/// False if that argument does not apply, or if some inputs can come again.
bool prove_round_by_round(Decisions& decisions, const Goal& goal);

}  // namespace confree::check::detail::proofs
