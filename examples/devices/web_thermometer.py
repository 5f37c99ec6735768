"""A source of your own: a thermometer that answers a web request with a number."""

from datetime import UTC, datetime
from urllib.request import urlopen

from wearline_edge.sources import Poll, SourceError
from wearline_edge.sources.device import Device, DeviceOptions
from wearline_edge.wire import Sample


class WebThermometer(Device):
    class Options(DeviceOptions):
        asset: str
        url: str

    def read(self, cursor):
        with urlopen(self.options.url, timeout=5) as answer:
            text = answer.read(100)
        try:
            celsius = float(text)
        except ValueError as error:
            raise SourceError("The thermometer's answer is not a number.") from error
        return Poll([Sample(self.options.asset, datetime.now(UTC), {"top_oil_c": celsius})])
