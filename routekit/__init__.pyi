from .errors import CoverageError as CoverageError
from .errors import InputError as InputError
from .errors import LimitError as LimitError
from .errors import NoRouteError as NoRouteError
from .errors import RoutekitError as RoutekitError
from .errors import RoutekitWarning as RoutekitWarning
from .geo.mesh import Mesh as Mesh
from .io.charts import read_chart as read_chart
from .io.depths import read_depth as read_depth
from .io.forecasts import read_currents as read_currents
from .io.forecasts import read_waves as read_waves
from .progress import reporting as reporting
from .sea.chart import Chart as Chart
from .sea.forecast import Forecast as Forecast
from .sea.synthetic import SyntheticStorm as SyntheticStorm
from .study.exact import EXACT_CASES as EXACT_CASES
from .study.exact import ExactCase as ExactCase
from .study.exact import exact_case as exact_case
from .vessel.vessel import FERRY as FERRY
from .vessel.vessel import Vessel as Vessel
from .voyage.route import Route as Route
from .voyage.sailing import sail as sail
from .voyage.voyage import Via as Via
from .voyage.voyage import Voyage as Voyage

__version__: str
