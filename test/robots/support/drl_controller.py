"""Runs DRL files under Python, with stand-ins for the controller's functions, and prints what happened as JSON.

Usage: drl_controller.py FLANGE_JSON FILE...
"""

import json
import socket
import sys

flange = json.loads(sys.argv[1])
events = []


def client_socket_write(connection, data):
    try:
        connection.sendall(data)
    except OSError:
        return -2
    return 0


def client_socket_read(connection, length, timeout):
    connection.settimeout(timeout)
    try:
        # A few bytes at a time, as a slow network would deliver them.
        data = connection.recv(7)
    except socket.timeout:
        return -3, None
    except OSError:
        return -2, None
    return (len(data), data) if data else (-1, None)


controller = {
    "DR_BASE": 0,
    "DR_TOOL": 1,
    "DR_PM_MESSAGE": 0,
    "DR_PM_WARNING": 1,
    "client_socket_open": lambda address, port: socket.create_connection((address, port)),
    "client_socket_close": lambda connection: connection.close(),
    "client_socket_write": client_socket_write,
    "client_socket_read": client_socket_read,
    "posx": list,
    "mwait": lambda seconds: None,
    "get_current_tool_flange_posx": lambda ref: flange,
    "get_current_posx": lambda ref: ([0, 0, 0, 11, 172, 33], 2),
    "trans": lambda pose, delta, ref, ref_out: {"from": pose, "by": delta},
    "movel": lambda target, vel, acc, ref: events.append({"move": target, "speed": vel}),
    "tp_popup": lambda text, kind: events.append({"popup": text}),
    "report": events.append,
}

for path in sys.argv[2:]:
    with open(path, encoding="ascii") as file:
        exec(compile(file.read(), path, "exec"), controller)
print(json.dumps(events))
