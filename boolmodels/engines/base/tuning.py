"""Every threshold, budget and charge of the engines, with its reason.

None changes an exact value. They decide which way is taken to it, and when an attempt gives up.
Engines read them as `tuning.NAME` when they need them, so a test can lower one and send a small
model down the path of a large one. Only numbers that are compiled into a kernel stand there.

Work is counted, never timed, in the step that an engine spends its time on:

| engine | one unit | takes about |
|---|---|---|
| enumeration | a nanosecond of a typical core | 1 ns |
| Markov chains | a move followed | 2 ns |
| asynchronous runs | a link followed | 3 ns |
| synchronous runs | an instruction on 4,096 runs | 8 ns |
| diagrams, the searches and the SAT solver | a new node of a diagram | 500 ns |
| diagrams in the compiled store | the same | 200 ns |
"""

# The choice of a method
QUICKLY_ENUMERATED = 1 << 26  # states of a core: under a second, so no diagram is tried first
FEW_ENUMERATED_INPUTS = 18  # each combination has attractors of its own, and millions are slow
ENUMERATION_WORK = 5e10  # about half a minute on two cores
PATIENCE = 10.0  # times the usual work, for a method that was asked for by name
SOLVED_STATES = 1 << 24  # of a core; the chain of a larger one seldom fits the work below
SOLVING_WORK = 1.5e10  # about 30 seconds of one core
LEAST_SOLVING_WORK = 2e7  # sampling would take longer
ANALYSIS_SEARCH_EFFORT = 0.3  # about three seconds, for a search that only adds to an estimate
LISTING_EFFORT = 2.0  # nothing else is waited for, so longer than within an analysis
COUNTING_ALL_STATES_WORK = 20_000_000  # for the sizes of all listed attractors: five hard ones
SOLE_ATTRACTORS_WORK = 3e6  # attractors times nodes: seconds of looking into each

# Threads, phenotypes and conditions
ROOM_FOR_A_THREAD = 100 << 20  # bytes: its stack, and what it works on
FEW_ROWS = 32  # Python tells so many apart sooner than NumPy, which shows in small screens
MOST_CONDITIONS = 256  # nobody reads a longer table, and classes are held in a byte
LEAST_STARTS_OF_A_CONDITION = 100  # fewer give intervals wider than ±0.1
LARGEST_CONDITION_DIAGRAM = 4096  # nodes; a larger one is taken to have no short tree

# Rules as decisions, and the SAT solver
WIDEST_TABULATED_RULE = 14  # inputs; beyond this the BDD library is quicker than a table
READING_ONE_RULE_WORK = 1_000_000  # a second or so; a larger diagram would be of no use
FEW_WIRES = 500  # up to here, rewiring rules costs more than it saves
PROPAGATIONS_PER_NODE = 4  # they take about as long as one new node of a diagram
CLAUSE_WORK = 4  # the call into the solver
PATHS_WORK = 8  # for each test of a rule, to turn it into clauses for the first time
FLAGS_PER_NODE = 128  # that become the bits of a state in the time of one new node of a diagram
CLAUSES_BETWEEN_CHECKS = 1 << 16  # of memory, since asking the system is slow
SOLVER_SPARE_BYTES = 64 << 20  # for the clauses that it learns
PROPAGATIONS_AT_ONCE = 2_000_000  # between two reports of progress, and two looks for Ctrl-C

# Decision diagrams
LIBRARY_CALL_WORK = 4  # beside the nodes that the call makes
LARGE_RESULT = 200_000  # nodes from one call; beyond, they miss the cache and count twice
VISITS_PER_NODE = 12  # of old nodes, in the time that one is made
MOST_STORED_NODES = 9_000_000  # keeps one store within a gigabyte
LEAST_GARBAGE = 4_000_000  # nodes; a collection also empties the library's cache
READING_NODE_WORK = 3  # to copy one node out of the library
REBUILDING_NODE_WORK = 2  # to copy one back in
MOST_READ_NODES = 4_000_000  # each is a Python object while it is read
COMPOSING_NODE_WORK = 5  # three calls into the library, from Python
COMPOSED_BETWEEN_CHARGES = 16  # nodes, since metering costs as much as one
COMPOSITIONS_KEPT_FOR = 3_000_000  # work; what is remembered cannot be collected
FIRST_STORED_NODES = 1 << 13  # of the compiled store; most spaces need no more
STORE_GROWTH = 32  # only what is used takes memory, and fresh pages for a copy are dear
CHOICES_AT_ONCE = 1024  # side by side in one call, which then hardly counts
TASKS_AT_ONCE = 1 << 22  # of a composition, between two looks for Ctrl-C: a quarter of a second
WIDEST_RECODED_TABLE = 12  # inputs; a wider rule is cut into wires
MOST_DIAGRAM_VARIABLES = 1500  # nodes of a core; the library recurses once for each
FORCE_ROUNDS = 15  # the order has all but settled by then
ORDERING_SWEEPS = 6  # later ones seldom move a node
ORDERING_TRIES = 6  # from random orders, since each ends in a local minimum
ORDERING_STEPS = 4_000_000  # large or dense networks get fewer tries and sweeps, to stay within it
WORTH_SIFTING = 3000  # nodes; below this, a better order saves less than it costs
LEAST_SIFTED_WIDTH = 30  # nodes for each variable; no order makes a thin diagram smaller
SIFTING_GROWTH = 1.15  # beyond its best size, at which a variable is moved no further
MOST_SIFTED_VARIABLES = 100  # the widest layers hold nearly all nodes
FARTHEST_SIFT = 60  # layers, which keeps sifting linear in the variables
SWAP_WORK = 50  # the calls into NumPy that one swap takes

# The search for attractors
SEARCH_WORK = 16_000_000  # of a search's main attempt at effort 1: about ten seconds
LEAST_SEARCH_WORK = 100_000  # setting up a search takes about as much
QUICK_TABLE_NODES = 13  # up to here, truth tables are quicker than setting up diagrams
MOST_TABLE_NODES = 24  # a set of states then takes 2 MB
FIXED_POINT_TABLE_NODES = 18  # one look at each state, where an attractor takes hundreds
TABLE_STATES_PER_NODE = 2500  # one step of so many takes as long as a new node of a diagram
MOST_TABLE_BITS = 1 << 31  # 256 MB, for the tables that one rule is built from
LARGEST_REDUCED_RULE = 1000  # nodes of a diagram; larger rules cost more than a node saves
LARGEST_ORDER_SAMPLE = 15_000  # nodes of a diagram; enough to judge an order of variables
IDLE_SWEEPS = 2  # in a row that merge few candidates; more seldom do better
FEW_REDUCED_NODES = 12  # in a network of this size, searches cost less than trap spaces
IDLE_ROUNDS = 12  # of random updates that settle nothing; then reachability decides
FEW_CANDIDATES = 2048  # so many can each have random runs of their own
CANDIDATE_RUN_LENGTHS = (20, 100, 1000)  # sweeps; most candidates are settled by the shortest
SWEEPS_OF_A_BIAS = 5  # long enough for a favoured value to spread
BIASED_RUNS = 1 << 13  # side by side; wider integers no longer hide Python's overhead
BIASED_RUNS_OF_A_STATE = range(8, 257)  # enough for a choice, but no more than can differ
INPUTS_FOR_SOLVER_FIRST = 6  # it takes the combinations of the inputs one by one
ENUMERATION_WORK_PER_NODE = 1000  # done in the time of one new node of a diagram
LARGE_COMPONENT = 4  # nodes; a smaller one is not worth a stage of its own
INPUTS_FOR_SOLVER = 8  # within the symbolic engine, where images are tried first
FIRST_IMAGES_DIVISOR = 128  # of the budget: easy models need no more
SOLVER_DIVISOR = 16  # of the budget: it succeeds soon or not at all
LARGEST_READING = 300  # nodes to say when a node is frozen; more simplifies nothing
LEAST_CYCLE_STATE_WORK = 200  # no state of a cycle is listed and counted for less
CYCLES_BETWEEN_FORECASTS = 32  # enough to tell the cost of the rest
LONGEST_TRAJECTORY_WORK = 2e8  # the default step budget of one run: about a second
TRAJECTORY_WORK_AT_ONCE = 5_000_000  # in one call of a kernel, between two looks for Ctrl-C
UNCOMPILED_TRAJECTORY_COST = 200  # times the time of the kernels, so that a budget lasts as long
MOST_SHUFFLED = 1 << 22  # nodes over all seeds at once: 16 MB, or some milliseconds

# Interventions, in the units of the searches
CONTROL_WORK = 240_000_000  # of all sizes together: about two minutes of one core
CHECK_WORK = 6_000_000  # of one attempt at one set of clamps: about three seconds
WORK_BEFORE_WORKERS = 2_000_000  # a second, which is what starting them takes
SIFTED_AT_ONCE = 1 << 15  # sets; wider integers leave the cache
# Runs of each set that is left, and attempts at its trap space. Few are left for the last rounds,
# and a fourth attempt nests, which costs about a tenth of a check:
SIFTING_ROUNDS = ((1, 1), (8, 2), (128, 4), (2048, 0))
FEWEST_SIFTING_RUNS = 1 << 11  # side by side; fewer take as long
SIFTING_SWEEPS = 10  # of random updates; most runs are then in a small trap space
SETTLING_SWEEPS = 4  # of plain updates after those, which bring the slow nodes to rest
LONGEST_SIFTED_CYCLE = 64  # steps; few cycles of published models are longer
UNIQUENESS_ATTEMPTS = 3  # at all states of a set, which often hold several attractors
UNIQUENESS_STEPS_PER_NODE = 120  # of that kernel, in the time of a new node of a diagram
FEW_FOR_UNIQUENESS = 8  # sets, which are checked sooner than the kernel is laid out
MOST_SIFTED_STARTS = 64  # synchronous runs of each set, which then decide it
LARGEST_THINNED_RULE = 20_000  # regulators times tests; of a larger rule, all are taken to matter
CHECKED_AT_ONCE = (4, 16, 64, 256)  # few at first, since one bad attractor often refutes the rest
CHECK_LINK_WORK = 100  # for each link, to cut the network down and order its variables
CHECKED_BY_TABLES = 16  # nodes, up to which tables are quicker than diagrams for one question

# The states of one asynchronous attractor
STATE_SET_WORK = 4_000_000  # for its diagram, at effort 1: a few seconds
VARYING_RUNS = 1024  # random runs that show which nodes vary, and so spare the diagram
VARYING_SWEEPS = 60  # of those runs; what has not moved by then seldom does
ORDERING_NODE_WORK = 1000  # to choose the order of the variables
ALWAYS_LISTED = 1 << 22  # states of a whole network whose attractors are all listed
MOST_LISTED = 1 << 18  # states of one attractor: a fraction of a second
FEWEST_LISTED = 1 << 12  # the same, where a report may ask about a hundred
MOVES_PER_NODE = 300  # followed in the time that a diagram gains a node
CLOSURE_WORK = 2e10  # states times bits, over all sweeps: a few seconds
ACTIVITY_WORK = 4000  # for each state that may be listed: some hundred sweeps
LEAST_ACTIVITY_WORK = 10**8  # beside that, so that a small attractor is always solved
REGION_WORK = 10**6  # the calls into NumPy that setting up a small part of a network takes
MIXED_CHANGES = 8  # of a node in one run; with fewer, the run may show little but its start
SHORTEST_ACTIVITY_RUN = 100  # updates of each node; fewer do not forget their start
LONGEST_ACTIVITY_RUN = 4000  # updates of each node; this gives about ±0.002

# Enumeration
MOST_ENUMERATED_NODES = 32  # the number of a state is held in 32 bits
TINY_STATES = 1 << 16  # Python visits so many sooner than it imports NumPy; a state takes 16 bits
TINY_CYCLE_STATES = 256  # each takes a pass over all states, and an attractor's number is a byte
TINY_FOLLOWERS = 100  # the outputs take a step of all nodes for each link in a chain of them
NUMPY_NODES = 20  # up to here NumPy takes a fraction of a second, and needs no compiler
NUMPY_NODES_WITH_LEVELS = 16  # below this, recoding levels for the kernels does not pay
NUMPY_STATES_AT_NEED = 1 << 24  # seconds and a gigabyte, where the kernels cannot be used
NUMPY_STATE_BYTES = 80  # ten arrays of indices
SLOW_RULES = 1500  # instructions in a step at which fetching its result is faster
FEWEST_COFACTOR_NODES = 18  # with fewer, there are too few blocks to share the rules' results
MOST_COFACTORS = 2048  # planes for each thread: a megabyte
FIRST_STINT = 256  # starts for which one thread alone may find attractors; each later one doubles
STORE_ALWAYS = 22  # nodes; the successors then take 16 MB
STORE_AT_MOST = 26  # nodes; 256 MB, for slow rules
DENSE_RULES = 100  # instructions, as from k = 4 on; their successors are stored up to 128 MB
STORED_STATE_BYTES = 9  # that must be free: a successor, the widest label, and some to spare
LABEL_WORK = 100  # for each state of an image or on a cycle: one thread, and out of cache
BITSET_WORK = 0.03  # for each state, times the root of the cycle's length, as measured
TRANSFORM_WORK = 0.05  # for each state and node, as measured
FEW_ATTRACTORS = 1 << 16  # whose tallies each thread can keep for itself
CYCLE_STATES_AT_ONCE = 1 << 24  # at least, since each batch costs a pass
ATTRACTOR_BYTES = 32  # its state, length, size and rank
FEWEST_LOOP_NODES = 21  # below this the image fits in cache
LONGEST_LOOP_PERIOD = 256  # beyond this, pairs on a cycle cost more than labels
LOOP_STATE_WORK = 20  # for each state, as measured
LOOP_PAIR_WORK = 0.7  # for each pair of states on a cycle, as measured
LOOP_ATTRACTOR_BYTES = 48  # more than above, as the pieces are joined
CLASS_PAIR_WORK = 25  # for each pair that NumPy compares, as measured
CLASS_SUM_WORK = 1.5  # for each partial sum, as measured
CLASS_NODE_WORK = 20_000  # the calls into NumPy that one node takes
CLASS_BITSET_WORK = 0.015  # for each state and cycle state, as measured
NUMBERS_AT_ONCE = 1 << 21  # in a temporary array, which then stays near the cache
WIDEST_PACKING_TABLE = 14  # inputs; a wider one costs more instructions than it saves
PASS_INSTRUCTIONS = 600  # what a pass costs beside the rules
ATTRACTORS_OF_A_PAGE = 1 << 14  # whose own curves are counted together, in one pass
ATTRACTORS_AT_ONCE = 1 << 18  # in one call into NumPy, to keep temporary arrays small

# Symbolic basins
SYMBOLIC_WORK = 36_000_000  # at effort 1: up to about ten seconds
WORK_BEFORE_KERNELS = 400_000  # in the BDD library, after which all is begun again: 0.2 s
NAMED_RUN_WORK = 4_000_000  # rules that Python evaluates on the way from a named state: seconds
STAGE_DIVISOR = 3  # of the budget, for a stage before the basins, which cost most
SETTLED_STEP_DIVISOR = 10  # of the budget, since such steps come by the dozen
LAST_STEP_DIVISOR = 3  # of the budget, for the few steps back to the start
LINK_WORK = 20  # for each link and wire, which several passes go over
MOST_PROVED_CYCLES = 10_000  # listed beside an estimate; as many as the starts can reach
BASINS_AT_ONCE = 300_000  # diagram nodes times cycle states, to bound a layer's arrays
LAYER_WORK = 150  # the calls into NumPy that one node takes
MOST_HELD_PAIRS = 60_000_000  # over all layers: 240 MB
MOST_LAYER_BYTES = 300_000_000  # of the polynomials of one layer, of which three are alive
WIDEST_INPUT_LAYER = 5_000_000  # triples of nodes, which take half a gigabyte to merge
FEW_SORTED_ATTRACTORS = 1000  # so many are sooner listed and sorted than picked one by one
MOST_LISTED_LEVELS = 10_000_000  # attractors times nodes, since each has a curve
LISTED_INSTEAD = 1000  # attractors, where all would be more than that

# Markov chains
NUMPY_STATES = 1 << 12  # a chain of this size is solved sooner than a kernel is loaded
STATES_AT_ONCE = 1 << 16  # whose rules are evaluated together, within the cache
UNCOMPILED_CHAIN_COST = 30  # how many times longer Python takes than a kernel, at least
ABSORPTION_ERROR = 1.5e-10  # enters P_ret three times at most, which leaves room for the next
STATIONARY_ERROR = 5e-10  # so that all errors together stay below 1e-9
MOST_CHANCES = 1 << 25  # in one table of states by attractors: 256 MB
CACHED_CHANCES = 1 << 14  # that are turned at once, within the cache
MOVES_AT_ONCE = 10**8  # in one call of a kernel, between two looks for Ctrl-C
VISITS_AT_ONCE = 500_000  # the same for the search for components, where each waits for memory
NUMPY_SWEEPS = 400  # beyond which loading a kernel is quicker
MOST_SWEEPS = 3000  # of one component; more would add too much rounding
DENSE_STATES = 4096  # that elimination solves in about a second
QUICKLY_ELIMINATED = 512  # states, for which elimination beats sweeps
ELIMINATED_IN_DECIMALS = 2048  # states with rates that floats cannot solve; more seldom fit below
DECIMAL_ELIMINATION_WORK = 1_000_000_000  # for one component: about two seconds
DECIMAL_WORK = 120  # for one move that is passed on in Python
MOST_KEPT_CHANCES = 1 << 26  # transformed, over all phenotypes: 512 MB
WIDEST_BASIS = 32  # rows of one pass of the transform; wider ones cost more than they save
LARGEST_SLICE = 1 << 26  # states; the moves of a larger one overflow 32 bits
MOST_CHAIN_STATES = 1 << 34  # hours of work, even when asked for by name
CHAIN_STATES_IN_MEMORY = 1 << 24  # of all threads together, unless one slice is larger: 3 GB
CHAIN_STATE_BYTES = 200  # its moves, its component and its chances
SLICE_BYTES = 100  # what is kept of a slice with one attractor
CHAIN_STATE_WORK = 150  # to list a state's moves and find its component
STATES_PER_ORDER = 1000  # from which fixed points are worth taking one by one

# The states that a start reaches
MOST_REACHED = 1 << 24  # states; with their moves, about two gigabytes
REACHING_WORK = 2.5e9  # to list them: about five seconds, which a failure must not exceed by much
FORECAST_STATES = 1 << 20  # from here on, a search that still grows fast is given up early
HALTING_WORK = 100_000  # the calls into NumPy between two calls of a kernel
PUSHING_ERROR = 2e-10  # of all weights together; the rest of 1e-9 is for the curve of each
PUSHING_SWEEPS = 40  # of a component, before it is treated as slow
LARGEST_SWEPT = 4096  # states of a component; a larger one is worth copying out at once
DRAINING_MOVE_WORK = 30  # to copy a move of a component out, in NumPy
ELIMINATED_IN_PASSING = 48  # states; the bound on the rounding grows with their cube
MOST_LISTED_STARTS = 1 << 24  # synchronous runs that are all followed: seconds
STARTS_AT_ONCE = 1 << 20  # of those, since several copies of a batch are alive
FOLLOWING_WORK = 2e9  # to follow them, or the flips of single nodes: about ten seconds
MOST_WATCHED = 2048  # attractors reached, whose own curves an exact engine is asked for
RETURNS_SOLVED_STATES = 1 << 20  # of a core whose chain is solved for the curve alone: seconds
RETURNS_EFFORT = 0.25  # of diagrams for the curve alone, beside weights that are exact already

# Whether a target can be reached
SCOUTING_RUNS = 4096  # biased ones, side by side, which look for any path
SCOUTING_SWEEPS = 200  # of those runs; a target that takes longer is left to the proofs
SCOUTED_PATHS = 8  # that are shortened, of which the best is kept
SHORTENING_WORK = 1_000_000  # for each; what is left of a long path then stays
QUICKLY_REACHED = 1 << 18  # states of a network, which are listed sooner than anything is proved
MOST_MEETING_STATES = 1 << 22  # listed for the probability: a failure then costs a second or two
FORESEEING_WORK = 600_000  # for a diagram that may show them to be more, in a tenth of that time
UNCOMPILED_REACHED = 1 << 8  # states of a network, which are listed sooner than a kernel is loaded
PROOF_WORK = 10_000_000  # for each of the two kinds of proof: about five seconds
SHORTEST_PATH_WORK = 4_000_000  # a few seconds, for what only improves on an answer
MOST_FOLLOWED = 1 << 22  # synchronous starts that are all followed, in a few seconds
FOLLOWED_AT_ONCE = 1 << 17  # synchronous runs, whose columns then stay in the cache
LANES_PER_NODE = 6000  # on which a test is evaluated in the time that a diagram gains a node
MEETING_WORK = 1e9  # of 10,000 asynchronous runs together: about three seconds
MOST_CANDIDATES_OF_A_START = 1 << 15  # attractors, of which each is asked about: seconds
RUNS_OF_A_CANDIDATE = 8  # random ones, which leave the solver few that are reached
QUICK_VISIT_EFFORT = 1 / 16  # for the states of a start, before the searches: under a second
IMAGES_BEFORE_CLOSURE = 64  # most transients are over by then, and need not be kept
STRAGGLER_PROOF_WORK = 3_000_000  # to show that the runs still going have missed the target

# Sampling
PRECISION = 0.01  # the half-width of the 95% intervals that is aimed at
STARTS = 10_000  # enough for that precision, whatever the probability
ROUGH_STARTS = 2500  # enough for half that precision, as for single flips
FEWEST_SINGLE_FLIPS = 100  # of each node; fewer would rank the nodes by chance
ALL_SIZES = 100  # nodes, up to which P_ret is measured at every h
ALL_CHEAP_SIZES = 400  # the same, where runs are known to be cheap enough
BATCH_BYTES = 1 << 26  # of the runs of one batch, of which several copies are alive
SYNCHRONOUS_CURVE_WORK = 2.5e9  # about ten seconds on two cores
SYNCHRONOUS_FRAGILITY_WORK = 4e8  # a sixth of that, since it is the lesser result
ASYNCHRONOUS_CURVE_WORK = 1.5e9  # about five seconds of one core
ASYNCHRONOUS_FRAGILITY_WORK = 5e8  # a third of that

# Time courses
COURSE_WORK = 1.2e10  # to solve or count one, in moves followed: about twenty seconds
UNCOMPILED_COURSE_WORK = 1e9  # some seconds; Python could not solve much more in twenty
COURSE_STATES = 1 << 22  # that are listed for it; more could not be followed for long within that
COURSE_CUT = 2e-11  # what each of two shortcuts of solving may cost, well within 1e-9
POISSON_TAIL = 1e-13  # of the steps by a time; a smaller one hardly costs more
LARGEST_COURSE_ERROR = 1e-6  # where very many steps add up their rounding; still beats sampling
UNIFORM_RATE_MARGIN = 1.02  # so that every state may stay, and the steps cannot oscillate for ever
SOONEST_SETTLING = 50  # times of the slowest change, before which the steps seldom end early
MOST_COMBINATIONS = 4096  # of the outputs, each of which has a count for each time and thread
FIRST_COURSE_RUNS = 30  # which show what the others will cost
COURSE_RUNS = ((100_000, 3e8), (10_000, 3e9))  # runs, and the work that they may take
COURSE_RUNS_AT_ONCE = 1 << 15  # a megabyte, and enough pieces for many threads
COURSE_TURNS = 4096  # of a run in one round; most need only the one
STALLED_ROUNDS = 1e9  # at the pace of the last, to the end: that run is among changes "at once"
MOST_STALLS = 8  # such rounds in a row, after which it is given up
LOCKSTEP_RUNS = 1 << 16  # synchronous runs side by side, whose columns then stay in the cache
SLOW_CHANGES = 8  # that the slowest rate has time for, before a flat course counts as settled
SETTLED_CHANGE = 0.002  # of a probability: less than the width of a line in a figure
SETTLING_WORK = 4e8  # of one round of trial runs: about a second
TRIAL_TIMES = 128  # at which those are looked at
MOST_ZOOMS = 6  # into the first of those, where all is over by then: to a billionth of the time
LATEST_SETTLING = 1e12  # a time; a slower rate is as good as none
MOST_SETTLING_STEPS = 1000  # synchronous ones; no chart shows more
UNSETTLED_STEPS = 100  # that are shown of synchronous runs that did not repeat

# Runs at unequal rates
RATE_GROUP_SPAN = 2.0  # rates within this factor share a queue, so most draws succeed
WANDERING_STRETCH = 8  # times the turns that equal rates would take, to wait for the slow ones
LONGEST_WANDERING = 2_000_000  # turns of one run, or four times that: well under a second
WANDERING_TURNS = 10**7  # that all runs of a call may take in any case: under a second

# Asynchronous runs
UNCOMPILED_STARTS = 400  # what Python itself can follow in seconds
START_WORK = 150_000  # for each start, on average: half a millisecond
SAMPLED_LISTING_SHARE = 1 / 8  # of the work that a solved result spends on its attractors' states
WIDEST_MOVE_TABLE = 13  # inputs; its 16 kB still fit the first cache
CHANGES_AT_ONCE = 300_000  # in one call of a kernel: milliseconds
UNCOMPILED_WALK_COST = 500  # times the time of the kernels
LONGEST_WALK = 10**7  # changes: a fraction of a second
ROUND_WORK = 3e6  # for each run of a round, beyond which it is given up
STRAGGLER_WORK = 3e7  # the same for a few last runs together, so that they can finish
PROOFS_AT_ONCE = 128  # enough for the threads, and few enough to stop when they fail
MOST_PROOF_ATTEMPTS = 64  # for one trap space; more seldom succeed
INNER_SEARCH_EFFORT = 0.6  # of all searches in trap spaces together: some seconds
LEAST_INNER_EFFORT = 0.01  # of one; setting it up takes as much
INNER_FAILURE_EFFORT = 0.05  # what a failed one costs beyond its effort
SMALL_TRAP_SPACE = 24  # free bits; truth tables always settle it
RARE_TRAP_SPACE = 0.002  # share of the runs that cannot widen an interval much
MOST_INNER_ATTRACTORS = 64  # since each run is tested against each
# Updates of each node; most outputs that vary do so at once:
WATCH_DURATIONS = (8, 64, 512, 4096, 32768)
WATCHING_WORK = 3e8  # turns, for each of those: about a second
DECIDING_WORK = 3e9  # for diagrams, where watching shows no change: some seconds
DECIDING_NODE_WORK = 20_000  # to set up one such diagram
WATCHED_AT_ONCE = 4096  # runs, each of which keeps two numbers for each node
SETTLING = 100  # updates of each node before a flip, in an attractor that is not solved
SOLVED_STOP_STATES = 4096  # of an attractor whose shares of time are solved in milliseconds
SOLVED_STOP_ATTRACTORS = 32  # the heaviest, which hold nearly all runs
SOLVED_STOPS_WORK = 5e8  # for all of those: about a second
FIRST_RUNS = 2000  # of a perturbation, which show what the others will cost
LONG_RUN_WORK = 200_000  # for each, so that it is the number of trials that gives way
