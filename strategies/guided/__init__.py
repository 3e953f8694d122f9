"""Making new inputs from ones that reached new code, with the words of the pass's own source."""

from ...terms.text.circuits import unrolled_cost
from ..dem.features import MAX_UNROLLED
from .circuit_growth import CIRCUIT_GROWTHS, has_a_linear_model
from .circuits import CIRCUIT_MUTATIONS, MODEST_COST, with_new_readouts
from .model_growth import MODEL_GROWTHS
from .models import MODEL_MUTATIONS, model_size
from .mutator import Mutator

# By the suffix of the format's files.
MUTATORS = {
    ".dem": Mutator(
        MODEL_MUTATIONS,
        MODEL_GROWTHS,
        model_size,
        modest_size=MAX_UNROLLED,
        greatest_size=150_000,
        size_features=frozenset({"huge-count", "huge-index"}),
    ),
    ".stim": Mutator(
        CIRCUIT_MUTATIONS,
        CIRCUIT_GROWTHS,
        unrolled_cost,
        modest_size=MODEST_COST,
        greatest_size=120_000,
        is_affordable=has_a_linear_model,
        mend=with_new_readouts,
    ),
}
