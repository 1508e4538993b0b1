"""What a Score implies, for the arranger and for every writer.

`performance` follows pedal and bends. `beats` finds the beats and bars, `key` the
scale, and `melody` the tune. `signatures` settles the bars and keys that a writer prints. `song` keeps
the answers for one song, so that another choice does not repeat the work.
"""

from mmml_core.analysis.beats.placing import retimed
from mmml_core.analysis.figures import Figure, FigureKind, find_figures, is_one_line
from mmml_core.analysis.form import Form
from mmml_core.analysis.key import in_scale
from mmml_core.analysis.melody import LIKELY, Melody, melody_of
from mmml_core.analysis.performance import Manner, perform
from mmml_core.analysis.pickup import opening_pickup
from mmml_core.analysis.rhythm import Ruler, regrid, simplify
from mmml_core.analysis.signatures import with_signatures
from mmml_core.analysis.song import Analysis
from mmml_core.analysis.timed_note import AUDIBLE, TimedNote
from mmml_core.analysis.viterbi import cheapest_path, steady_choices

__all__ = [
    "AUDIBLE",
    "LIKELY",
    "Analysis",
    "Figure",
    "FigureKind",
    "Form",
    "Manner",
    "Melody",
    "Ruler",
    "TimedNote",
    "cheapest_path",
    "find_figures",
    "in_scale",
    "is_one_line",
    "melody_of",
    "opening_pickup",
    "perform",
    "regrid",
    "retimed",
    "simplify",
    "steady_choices",
    "with_signatures",
]
