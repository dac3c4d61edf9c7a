from . import evd as evd
from . import evir as evir
from . import extremes as extremes
from . import ismev as ismev
from . import reins as reins
from .results import PackageFit as PackageFit
