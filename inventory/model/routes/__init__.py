"""The routes to concentration. Each is one function, which gives every year's air in turn."""

from inventory.model.routes.ambient import by_particulates, by_raster
from inventory.model.routes.plume import by_plume
from inventory.model.routes.source import Route

# By the value of air.route.
SOURCES: dict[str, Route] = {"inventory": by_plume, "particulates": by_particulates, "raster": by_raster}
