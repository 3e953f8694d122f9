"""The limits that users can meet, which docs/limits.md explains. Inner thresholds stay local."""

# --- Past one of these an input is refused.

# About 50 times a flat d = 25 surface code, and still within a laptop's memory.
MAX_FILE_BYTES = 1 << 30
MAX_FILE_LINES = 20_000_000
MAX_LINE_LENGTH = 1 << 24
# Real models nest one or two deep. Python's stack holds this many; Stim's ends near 14,000.
MAX_NESTING = 128
MAX_COSTLY_AXES = 100_000
MAX_EXTRACTION_SECONDS = 20
# Some times a flat d = 25 surface code, or more for a circuit that is long itself.
MAX_EXTRACTION_CHARACTERS = 48 << 20
# In targets met: some seconds of work, and more for a longer text.
MAX_WALK_STEPS = 20_000_000
MAX_WALK_STEPS_PER_CHARACTER = 20

# --- Past one of these a verdict is undecided.

# For the whole comparison, in processor time. Longer texts get more.
MAX_COMPARISON_SECONDS = 30
MAX_COMPARISON_SECONDS_PER_CHARACTER = 3e-6
MAX_MEMORY_BYTES = 2 << 30
MAX_MEMORY_BYTES_PER_CHARACTER = 100
# A few seconds of work, and more for a longer input.
MAX_PERIODIC_STEPS = 1_500_000
MAX_PERIODIC_STEPS_PER_ERROR = 40
MAX_HYBRID_ERRORS = 1_000_000
MAX_EXACT_TARGETS = 22
MAX_TIED_DETECTORS = 22
# A channel has up to two to this power of products.
MAX_INDEPENDENT_CASES = 6
# A step is about one gate on a few hundred qubits, so this is some ten seconds.
MAX_OPERATION_STEPS = 6_000_000
MAX_OPERATION_UNROLLED = 1_000_000
# Stim's tableau for this many Bell pairs takes 72 MB, and is copied once.
MAX_OPERATION_QUBITS = 6000
# About ten seconds, and under a gigabyte, for each of the two stages.
MAX_DISTANCE_STEPS = 20_000_000
MAX_DISTANCE_SOLVER_FAULTS = 300
MAX_DISTANCE_TARGETS = 5_000_000
# Some twenty seconds.
MAX_MATCH_ANY_STEPS = 30_000_000
# Enough for some 50,000 results, whose parities then take half a gigabyte.
MAX_MATCH_BASIS_STEPS = 8_000_000
# Lines and targets that loops may add. A d = 25, 25-round surface code has 1.6 million.
MAX_RENUMBERING_UNROLLED = 2_500_000
MAX_LISTED_COORDINATES = 500_000
MAX_TAG_STEPS = 5_000_000
MAX_SAMPLED_UNROLLED = 50_000
MAX_SAMPLED_WIDTH = 4096
MAX_POSTERIOR_STATES = 4096
MAX_POSTERIOR_STEPS = 100_000
MAX_COMPLETENESS_UNROLLED = 400_000
MAX_COMPLETENESS_STEPS = 20_000_000

# --- Past one of these a verdict stands, but says less.

MAX_EXPLANATION_SECONDS = 8.0
MAX_HINT_SECONDS = 1.0
MAX_LISTED_DIFFERENCES = 1000

# --- On a target in a campaign.

MAX_IMPORT_SECONDS = 120.0
MAX_OUTPUT_CHARACTERS = 1 << 26
# Past this many, the rest of a call runs at full speed. They add a few hundredths of a second.
MAX_TRACED_LINES = 150_000
MAX_SHOTS_IN_A_CALL = 400_050
MAX_GRID_CALLS = 5000
MAX_WORKERS = 1024
