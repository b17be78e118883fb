"""People in dense cities burn little solid fuel, since they have gas and district heat."""

from inventory.core.values import Values

SMOOTHING_M = 4000  # the standard deviation of the Gaussian that gives the density around a place
USUAL_SATURATION = 500  # people per km2; chosen on Poland, and checked on China


def burning_share(people_per_km2: Values, saturation: float) -> Values:
    """What a person burns at this density, relative to one in open country. It is a half at `saturation`."""
    return 1 / (1 + people_per_km2 / saturation)
