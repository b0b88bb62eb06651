"""What an estimator, weight, window or process is: validated parameters, and their one spelling.

Read `estimator.py` first.
"""

from .batch_means import DBM, DOBM, DPBM, NBM, OBM, BatchMeans, CompactDPBM, PartialBatch, SampleVariance
from .errors import BadData, BadNotation, BadParameter, NotEnoughData, NotExact, TooLarge
from .estimator import Auto, Combination, Estimator, examples
from .formula import Formula, QuadraticForm
from .markov import Markov
from .notation import parse, parse_number
from .processes import AR1, ARMA, EAR1, IID, MA1, MM1, Process, Stationary
from .regenerative import Regenerative
from .rules import Andrews, Autoregressive, FirstZero, Geyer, Lugsail, NeweyWest, Rule, Sokal, Stan, Wolff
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
    "ARMA",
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
    "Andrews",
    "Area",
    "Auto",
    "Autoregressive",
    "BadData",
    "BadNotation",
    "BadParameter",
    "BatchMeans",
    "Combination",
    "CompactDPBM",
    "Cosine",
    "CvM",
    "Estimator",
    "FirstZero",
    "Formula",
    "Geyer",
    "Lugsail",
    "Markov",
    "NeweyWest",
    "NotEnoughData",
    "NotExact",
    "PartialBatch",
    "PartialSum",
    "Periodogram",
    "Polynomial",
    "Process",
    "QuadraticForm",
    "Regenerative",
    "Rule",
    "SampleVariance",
    "Sokal",
    "Spectral",
    "Stan",
    "Stationary",
    "TooLarge",
    "Weight",
    "Window",
    "Wolff",
    "examples",
    "parse",
    "parse_number",
]
