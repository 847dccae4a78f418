"""Runs one job through the handshake with pymodbus: plc.py PORT_OR_DEVICE JOB."""

import json
import struct
import sys
import time

from pymodbus.client import ModbusSerialClient, ModbusTcpClient
from pymodbus.mei_message import ReadDeviceInformationRequest
from pymodbus.register_read_message import ReadWriteMultipleRegistersRequest

UNIT = {"slave": 1, "unit": 1}
target, job = sys.argv[1], int(sys.argv[2])
if target.isdigit():
    client = ModbusTcpClient("127.0.0.1", port=int(target), timeout=10)
else:
    client = ModbusSerialClient(port=target, baudrate=19200, timeout=10)
client.connect()


def checked(reply):
    if reply.isError():
        sys.exit(str(reply))
    return reply


def wait_for(address):
    for _ in range(3000):
        if checked(client.read_discrete_inputs(address, 1, **UNIT)).bits[0]:
            return True
        time.sleep(0.01)
    sys.exit(f"input {address} never rose")


checked(client.write_coils(0, [False, False, False], **UNIT))
wait_for(100)
checked(client.write_registers(0, [1, 0, 0, 0, 0, 0, 0, 0, job, 0, 0, 77] + [0] * 32, **UNIT))
wait_for(103)
state = checked(client.read_input_registers(100, 125, **UNIT)).registers
acknowledge = ReadWriteMultipleRegistersRequest(
    read_address=103, read_count=1, write_address=0, write_registers=[0, 0, 1], unit=1
)
assert checked(client.execute(acknowledge)).registers == [0]
checked(client.write_register(2, 0, **UNIT))
identity = checked(client.execute(ReadDeviceInformationRequest(unit=1))).information

print(
    json.dumps(
        {
            "request_id": state[29],
            "valid": state[20],
            "pose": struct.unpack(">7f", struct.pack(">14H", *state[50:64])),
            "vendor": identity[0].decode(),
            "ready_again": wait_for(100),
        }
    )
)
