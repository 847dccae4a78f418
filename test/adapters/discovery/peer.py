"""Sends one datagram, given in hex, and prints the answers of the next second in hex: ADDRESS PORT HEX OWN_ADDRESS."""
import socket
import sys

address, port, payload, own = sys.argv[1:]
peer = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
peer.setsockopt(socket.SOL_SOCKET, socket.SO_BROADCAST, 1)
peer.bind((own, 0))
peer.settimeout(1)
peer.sendto(bytes.fromhex(payload), (address, int(port)))
try:
    while True:
        print(peer.recv(9000).hex())
except TimeoutError:
    pass
