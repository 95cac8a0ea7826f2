"""Longitude and latitude on the WGS 84 ellipsoid, as kilometres on a plane."""

import numpy as np

from retviz.kernels.arrays import Floats

_EQUATOR_KM = 6378.137
_ECCENTRICITY_SQUARED = 0.00669437999014
_CENTRING_STEPS = 6


def project(places: Floats, centre: Floats) -> Floats:
    """Rows (longitude, latitude) as kilometres east and north of `centre`.

    The projection is azimuthal equidistant: distance and bearing from the centre are true.
    A distance is the arc over the chord, on a circle as curved as the ellipsoid on that bearing.
    """
    east, north, up = _local_axes(centre) @ (_in_space(places) - _in_space(centre)).T
    bearing = np.arctan2(east, north)
    flatness = 1 - _ECCENTRICITY_SQUARED * np.sin(np.radians(centre[1])) ** 2
    along_meridian = flatness / (1 - _ECCENTRICITY_SQUARED)
    curvature = (np.sin(bearing) ** 2 + along_meridian * np.cos(bearing) ** 2) * (
        np.sqrt(flatness) / _EQUATOR_KM
    )
    half_chord = np.sqrt(east**2 + north**2 + up**2) / 2
    distance = 2 * np.arcsin(np.minimum(half_chord * curvature, 1)) / curvature
    return np.column_stack([distance * np.sin(bearing), distance * np.cos(bearing)])


def centroid(ring: Floats) -> Floats:
    """The longitude and latitude about which a polygon's projection has its centroid at (0, 0)."""
    centre = _on_ground(_in_space(ring).mean(axis=0))
    for _ in range(_CENTRING_STEPS):
        offset = _plane_centroid(project(ring, centre))
        centre = _on_ground(_in_space(centre) + offset @ _local_axes(centre)[:2])
    return centre


def _plane_centroid(corners: Floats) -> Floats:
    """`area_and_centroid` rounds differently, which would change the digest of every map."""
    following = np.roll(corners, -1, axis=0)
    cross = corners[:, 0] * following[:, 1] - corners[:, 1] * following[:, 0]
    twice = float(cross.sum())
    return cross @ (corners + following) / (3 * twice) if twice else np.zeros(2)


def _in_space(places: Floats) -> Floats:
    longitude, latitude = np.radians(places).T
    normal = _EQUATOR_KM / np.sqrt(1 - _ECCENTRICITY_SQUARED * np.sin(latitude) ** 2)
    from_axis = normal * np.cos(latitude)
    height = normal * (1 - _ECCENTRICITY_SQUARED) * np.sin(latitude)
    return np.array([from_axis * np.cos(longitude), from_axis * np.sin(longitude), height]).T


def _on_ground(point: Floats) -> Floats:
    """The place on the line from the Earth's centre through `point`."""
    x, y, z = point
    return np.degrees(np.arctan2([y, z], [x, (1 - _ECCENTRICITY_SQUARED) * np.hypot(x, y)]))


def _local_axes(place: Floats) -> Floats:
    """Unit vectors east, north and up."""
    longitude, latitude = np.radians(place)
    east = np.array([-np.sin(longitude), np.cos(longitude), 0])
    up = np.array([east[1] * np.cos(latitude), -east[0] * np.cos(latitude), np.sin(latitude)])
    return np.array([east, np.cross(up, east), up])
