from . import canonical as canonical
from . import letters as letters
from . import printed as printed
from . import printing as printing
from . import ranges as ranges
from . import sums as sums
from . import unit_interval as unit_interval
from . import vocabulary as vocabulary
