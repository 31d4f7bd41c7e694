"""From a frame file and its connections to a driver."""

from collections.abc import Sequence

from acquisition.errors import InputError
from drivers.endpoint import Endpoint
from drivers.frame import Frame
from drivers.modbus.buffered import BufferedFrame
from drivers.modbus.link import Link
from drivers.profile import FrameProfile


def open_frame(profile: FrameProfile, urls: Sequence[str]) -> Frame:
    """The driver for the profile's controller, not yet connected."""
    if len(urls) != 1:
        raise InputError(f"{profile.name} takes one connection, not {len(urls)}")
    settings = profile.controller
    link = Link(Endpoint.from_url(urls[0]), settings.unit, settings.timeout)
    return BufferedFrame(link, settings.watchdog)
