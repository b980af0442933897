"""kClist and Turán-Shadow, which the paper compares with. Installed as ``pivoter.baselines``.

They share Pivoter's reader, ordering, compiler flags and threads, so only the algorithm differs.
"""

from .listing import count_kclist
from .sampling import BLOCKS, SAMPLES, Estimate, estimate_turan_shadow

__all__ = ["BLOCKS", "SAMPLES", "Estimate", "count_kclist", "estimate_turan_shadow"]
