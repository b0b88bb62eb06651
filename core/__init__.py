"""What an estimator, weight, window or process is: validated parameters, and their one spelling."""

from .batch_means import DBM, DOBM, DPBM, NBM, OBM, BatchMeans, CompactDPBM, PartialBatch, SampleVariance
from .errors import BadData, BadNotation, BadParameter, NotEnoughData, NotExact, TooLarge
from .estimator import Auto, Combination, Estimator, examples
from .formula import Formula, QuadraticForm
from .notation import parse, parse_number
from .processes import AR1, EAR1, IID, MA1, MM1, Process, Stationary
from .regenerative import Regenerative
from .spectral import PartialSum, Periodogram, Spectral
from .time_series import Area, CvM
from .weights import F0, F2, G0, G2, G4, Cosine, Polynomial, Weight
from .windows import (
    BARTLETT,
    FLAT_TOP,
    PARZEN,
    QUADRATIC,
    QUADRATIC_SPECTRAL,
    TRUNCATED,
    TUKEY_HANNING,
    Window,
)

__all__ = [
    "AR1",
    "BARTLETT",
    "DBM",
    "DOBM",
    "DPBM",
    "EAR1",
    "F0",
    "F2",
    "FLAT_TOP",
    "G0",
    "G2",
    "G4",
    "IID",
    "MA1",
    "MM1",
    "NBM",
    "OBM",
    "PARZEN",
    "QUADRATIC",
    "QUADRATIC_SPECTRAL",
    "TRUNCATED",
    "TUKEY_HANNING",
    "Area",
    "Auto",
    "BadData",
    "BadNotation",
    "BadParameter",
    "BatchMeans",
    "Combination",
    "CompactDPBM",
    "Cosine",
    "CvM",
    "Estimator",
    "Formula",
    "NotEnoughData",
    "NotExact",
    "PartialBatch",
    "PartialSum",
    "Periodogram",
    "Polynomial",
    "Process",
    "QuadraticForm",
    "Regenerative",
    "SampleVariance",
    "Spectral",
    "Stationary",
    "TooLarge",
    "Weight",
    "Window",
    "examples",
    "parse",
    "parse_number",
]
