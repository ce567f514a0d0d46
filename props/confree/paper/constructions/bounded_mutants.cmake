# The seeded bugs of `Universal`, in the order of the scoreboard. ../mutation/substitutions.cmake
# explains the commands.
set(buffer_pools detail/bounded/buffer_pools.hpp)
set(gca_rules detail/gca_rules.hpp)
set(mailboxes detail/bounded/mailboxes.hpp)
set(participant detail/bounded/participant.hpp)
set(replicas detail/bounded/replicas.hpp)
set(slots detail/bounded/slots.hpp)

# Rounds.

mutant(later-round-is-empty bounded linearizability "a slot of a later round reads as ⊥")
substitute(${participant} "Array::round_of(tag) > at_.round" "false")

mutant(jump-empty-handed bounded chain "a jump leaves the later round's proposal behind")
substitute(${participant} "at_.trace.swap(scratch_.trace)" "at_.trace.clear()")

mutant(jump-back bounded one-shot "each turn starts from the round of S")
substitute(${participant} "prefix_.round >= at_.round" "true")

mutant(ignore-base bounded chain "a suffix is read without all of its base")
substitute(${slots} "base > prefix.length" "false")

mutant(return-before-published bounded obstruction-freedom
    "a helped call returns before its command is in S")
substitute(universal.hpp "response->length" "0")

mutant(help-nobody bounded conflict-freedom "only one's own command is proposed")
substitute(${participant} "frontier_.include(input, p)"
    "p == self_ ? frontier_.include(input, p) : void()")

# Checkpoints, and the reuse of buffers.

mutant(restore-nothing bounded linearizability
    "catching up takes a checkpoint's numbers but not its state")
substitute(${replicas} "*me.state = saved" "*me.state")

mutant(stale-checkpoint bounded linearizability "a reused checkpoint keeps its old state")
substitute(${replicas} "*saved = *me.state" "saved->has_value() ? *saved : *saved = *me.state")

mutant(single-half bounded chain "a slot is overwritten in place")
substitute(${slots} "1 - load_relaxed(*own) % 2" "load_relaxed(*own) % 2")

mutant(unchecked-slot bounded chain "a slot's tag is not read again")
substitute(${slots} "load_relaxed(*slot(entry.process)) == tag" "true")

mutant(unchecked-pin bounded data-race "a hazard pointer is not validated")
substitute(${buffer_pools} "pool.version.load() == version" "true")

mutant(reuse-pinned bounded data-race "a buffer is written although a hazard pointer protects it")
substitute(${buffer_pools} "!hazardous[index]" "true")

# Memory orders.

mutant(release-input bounded chain "the tag of A is a release store")
substitute(${participant} std::memory_order_seq_cst std::memory_order_release
    WITHIN "own_a_->store(tag, std::memory_order_seq_cst)")

mutant(release-candidate bounded chain "the tag of B is a release store")
substitute(${participant} std::memory_order_seq_cst std::memory_order_release
    WITHIN "own_b_->store(tag, std::memory_order_seq_cst)")

mutant(release-pin bounded data-race "a hazard pointer is set by a release store")
substitute(${buffer_pools} std::memory_order_seq_cst std::memory_order_release
    WITHIN "index_of(version)), std::memory_order_seq_cst)")

mutant(release-version bounded data-race "a buffer is published by a release store")
substitute(${buffer_pools} std::memory_order_seq_cst std::memory_order_release
    WITHIN "version.store(version, std::memory_order_seq_cst)")

mutant(acquire-scan bounded chain "a tag is scanned by an acquire load")
substitute(${slots} "slot(p)->load()" "slot(p)->load(std::memory_order_acquire)")

mutant(acquire-sweep bounded data-race "a sweep reads the hazard pointers by acquire loads")
substitute(${buffer_pools} "pools_[reader].hazard.load()" "pools_[reader].hazard.load(std::memory_order_acquire)")

mutant(acquire-recheck bounded data-race "a hazard pointer is validated by an acquire load")
substitute(${buffer_pools} "pool.version.load()" "pool.version.load(std::memory_order_acquire)"
    WITHIN "pool.version.load() == version")

mutant(relaxed-word bounded chain "a slot's words are relaxed stores")
substitute(${slots} std::memory_order_release std::memory_order_relaxed
    WITHIN "store(shape, std::memory_order_release)")
substitute(${slots} std::memory_order_release std::memory_order_relaxed
    WITHIN "store(name_of_next(p, base), std::memory_order_release)")

mutant(relaxed-shape bounded chain "a slot's size is a relaxed store")
substitute(${slots} std::memory_order_release std::memory_order_relaxed
    WITHIN "store(shape, std::memory_order_release)")

mutant(relaxed-shape-load bounded chain "a slot's size is a relaxed load")
substitute(${slots} "(word++)->load()" "(word++)->load(std::memory_order_relaxed)")

mutant(relaxed-unpin bounded data-race "a hazard pointer is cleared by a relaxed store")
substitute(${buffer_pools} std::memory_order_release std::memory_order_relaxed
    WITHIN "hazard.store(0, std::memory_order_release)")

mutant(relaxed-length bounded data-race "S is written by a relaxed store")
substitute(${replicas} std::memory_order_release std::memory_order_relaxed
    WITHIN "published.store(length, std::memory_order_release)")

mutant(relaxed-answer bounded data-race "a result is handed over by a relaxed store")
substitute(${mailboxes} std::memory_order_release std::memory_order_relaxed
    WITHIN "store(command.sequence, std::memory_order_release)")

# Algorithm 2.

mutant(skip-cut bounded convergence "conflicting inputs are joined without a cut")
substitute(${gca_rules} "!lattice.joinable(other.trace, a.trace)" "false")

mutant(never-unanimous bounded weak-agreement "there is no flag w")
substitute(${gca_rules} "round.unanimous()" "false")

mutant(collect-once bounded containment "a scan is a single collect")
substitute(${participant} "true" "false" WITHIN "grew = true;\n")

# A bug that needs many processes.

mutant(seventh-pin-ignored bounded data-race "a sweep passes over the hazard pointer of process 7")
substitute(${buffer_pools} "hazard >> 32 == self + 1" "hazard >> 32 == self + 1 && reader != 6")

# Reads.

mutant(read-own-replica bounded-reads linearizability "a read does not look at S")
substitute(universal.hpp "replicas_.catch_up(self)" "true" WITHIN "if (replicas_.catch_up(self))")

mutant(read-after-failure bounded-reads linearizability
    "a read goes on although it failed to catch up")
substitute(universal.hpp "replicas_.catch_up(self)" "replicas_.catch_up(self) || true"
    WITHIN "if (replicas_.catch_up(self))")

mutant(release-length bounded-reads linearizability "with reads, S is written by a release store")
substitute(${replicas} std::memory_order_seq_cst std::memory_order_release
    WITHIN "published.store(length, std::memory_order_seq_cst)")

# Generated cases reach these too seldom for the scoreboard, so a test gives each a case.

# A jump takes a proposal for an output of its own round.
unlisted_mutant(jump-too-far)
substitute(${participant} "Array::round_of(highest) - 1" "Array::round_of(highest)")

# A replica takes the commands of another log by their position.
unlisted_mutant(replay-by-position)
substitute(${replicas} "lacks(prefix, record.command)" "found.first >= prefix.length")
substitute(${replicas} "lacks(me.prefix, record.command)" "position >= me.prefix.length")
