"""From a frame file and its connections to a driver."""

from collections.abc import Sequence

from acquisition.errors import InputError
from drivers.endpoint import refuse_malformed
from drivers.frame import Frame
from drivers.profile import FrameProfile


def open_frame(profile: FrameProfile, urls: Sequence[str]) -> Frame:
    """The driver for the profile's controller, not yet connected.

    A second URL is the amplifier's. Without it, the controller runs alone.
    """
    if not 1 <= len(urls) <= (2 if profile.amplifier else 1):
        takes = "its controller's and its amplifier's" if profile.amplifier else "one"
        raise InputError(f"{profile.name} takes {takes} connection, not {len(urls)}")
    for url in urls:
        refuse_malformed(url)
    controller = _controller(profile, urls[0])
    if profile.amplifier and len(urls) == 2:
        from drivers.gsv.pairing import pair

        return pair(controller, urls[1], profile.amplifier)
    return controller


def _controller(profile: FrameProfile, url: str) -> Frame:
    settings = profile.controller
    match settings.protocol:
        case "modbus-buffered":
            from drivers.modbus.buffered import BufferedFrame
            from drivers.modbus.link import Link

            return BufferedFrame(Link(url, settings), settings.watchdog)
        case "modbus-direct":
            from drivers.direct.frame import DirectFrame

            return DirectFrame(url, settings, profile.capacity)
        case "instron":
            from drivers.instron.frame import InstronFrame

            return InstronFrame(url, settings)
        case "delta-rmc":
            from drivers.rmc.frame import RmcFrame

            return RmcFrame(url, settings, profile.capacity)
