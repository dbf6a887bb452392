from . import boiling as boiling
from . import excess as excess
from . import film as film
from . import fluids as fluids
from . import fluorescence as fluorescence
from . import io as io
from . import report as report
from . import stats as stats
from . import study as study
from .core.errors import InputError as InputError
from .core.errors import RangeWarning as RangeWarning

__version__: str
