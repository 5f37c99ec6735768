"""A real pymodbus server with two units, as a process: modbus_device.py tcp|rtu-over-tcp|serial PLACE"""

import asyncio
import sys

from pymodbus import FramerType
from pymodbus.server import ModbusSerialServer, ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice


def unit(number, top_oil):
    holding = [
        SimData(0, values=[top_oil, -125], datatype=DataType.INT16),
        SimData(2, values=[0x86A0, 0x0001], datatype=DataType.REGISTERS),  # 100,000, low word first
        SimData(10, values=21.4, datatype=DataType.FLOAT32),
        SimData(20, values=7, datatype=DataType.UINT16),
        SimData(1000, values=list(range(300)), datatype=DataType.REGISTERS),
    ]
    coils = [SimData(0, values=[False, True] * 8, datatype=DataType.BITS)]
    discrete = [SimData(0, values=[True, False] * 8, datatype=DataType.BITS)]
    return SimDevice(number, (coils, discrete, holding, [SimData(0, values=4242, datatype=DataType.UINT16)]))


def only_our_units(sending, frame):
    """On a serial line, a request to an absent unit meets silence."""
    return b"" if sending and frame[0] not in (1, 2) else frame


async def serve(way, place):
    units = [unit(1, 653), unit(2, 702)]
    if way == "serial":
        server = ModbusSerialServer(units, port=place, trace_packet=only_our_units)
    else:
        framer = FramerType.SOCKET if way == "tcp" else FramerType.RTU
        server = ModbusTcpServer(units, address=("127.0.0.1", int(place)), framer=framer)
    await server.serve_forever(background=True)
    print("serving", flush=True)
    await asyncio.Event().wait()


if __name__ == "__main__":
    asyncio.run(serve(*sys.argv[1:]))
