"""Debian's Aravis as a GigE Vision client. Each line of input is a call, [name, arguments...], and gets one reply."""
import base64
import json
import sys
import time
import urllib.request

import gi

gi.require_version("Aravis", "0.8")
from gi.repository import Aravis

# An ordinary socket, as a client without privileges has. A packet socket would see what nftables drops.
PACKET_SOCKET_OFF = Aravis.GvStreamOption.PACKET_SOCKET_DISABLED
camera = stream = None


def discover():
    Aravis.update_device_list()
    indices = range(Aravis.get_n_devices())
    return [[Aravis.get_device_vendor(i), Aravis.get_device_address(i)] for i in indices]


def connect(address):
    global camera
    camera = Aravis.Camera.new(address)
    camera.gv_set_stream_options(PACKET_SOCKET_OFF)
    camera.gv_set_packet_size_adjustment(Aravis.GvPacketSizeAdjustment.NEVER)


def value_of(node):
    if isinstance(node, Aravis.GcEnumeration):
        return node.get_string_value()
    return node.get_value()


def get(*names):
    return {name: value_of(camera.get_device().get_feature(name)) for name in names}


def put(values):
    for name, value in values.items():
        text = json.dumps(value) if isinstance(value, bool) else str(value)
        camera.get_device().get_feature(name).set_value_from_string(text)


def method(name, *arguments):
    return getattr(camera, name)(*arguments)


def write_register(address, value):
    camera.get_device().write_register(address, value)


def start(patient=True):
    """Tests share their computer and must not depend on its speed, so they wait longer and ask for more resends."""
    global stream
    stream = camera.create_stream(None, None)
    stream.set_property("socket-buffer", Aravis.GvStreamSocketBuffer.FIXED)
    stream.set_property("socket-buffer-size", 4 << 20)
    if patient:
        stream.set_property("frame-retention", 5_000_000)
        stream.set_property("packet-request-ratio", 2.0)
    for _ in range(40):
        stream.push_buffer(Aravis.Buffer.new_allocate(camera.get_payload()))
    camera.start_acquisition()


def stop():
    global stream
    camera.stop_acquisition()
    stream = None


def chunk_values(buffer, component, names):
    parser = camera.create_chunk_parser()
    genicam = parser.get_property("genicam")
    genicam.set_buffer(buffer)
    genicam.get_node("ChunkComponentSelector").set_string_value(component)
    return {name: value_of(genicam.get_node(name)) for name in names}


def receive(seconds=30, chunks=None):
    """The next block. `chunks` gives the Chunk features to read, by component."""
    buffer = stream.timeout_pop_buffer(int(seconds * 1e6))
    if buffer is None:
        return None
    block = {"status": buffer.get_status().value_nick, "id": buffer.get_frame_id()}
    if block["status"] == "success":
        block["timestamp"] = str(buffer.get_timestamp())
        block["parts"] = [
            {
                "component": buffer.get_part_component_id(i),
                "format": buffer.get_part_pixel_format(i),
                "width": buffer.get_part_width(i),
                "height": buffer.get_part_height(i),
                "data": base64.b64encode(buffer.get_part_data(i)).decode(),
            }
            for i in range(buffer.get_n_parts())
            if buffer.get_part_data_type(i) != Aravis.BufferPartDataType.CHUNK_DATA
        ]
        block["chunks"] = {component: chunk_values(buffer, component, names) for component, names in (chunks or {}).items()}
    stream.push_buffer(buffer)
    return block


def count(blocks, seconds):
    """Receives until either limit. Blocks that never showed count as incomplete."""
    complete, ids, began = 0, [], time.monotonic()
    while len(ids) < blocks and time.monotonic() - began < seconds:
        buffer = stream.timeout_pop_buffer(1_000_000)
        if buffer is not None:
            complete += buffer.get_status() == Aravis.BufferStatus.SUCCESS
            ids.append(buffer.get_frame_id())
            stream.push_buffer(buffer)
    # Short ids go from 65535 to 1.
    sent = 1 + sum((after - before) % 65535 for before, after in zip(ids, ids[1:]))
    return {
        "complete": complete,
        "incomplete": sent - complete,
        "resent": stream.get_info_uint64_by_name("n_resent_packets"),
        "seconds": time.monotonic() - began,
    }


def download(url):
    return base64.b64encode(urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url).read()).decode()


for line in sys.stdin:
    name, *arguments = json.loads(line)
    try:
        reply = {"value": globals()[name](*arguments)}
    except Exception as error:
        reply = {"error": str(error)}
    print(json.dumps(reply), flush=True)
