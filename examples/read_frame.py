"""Reads one small frame from a virtual FEE, with PLATO's own ground-test package.

pip install plato-spw
feegate serve nfee --sync manual &
python read_frame.py
"""

import argparse
import socket
import struct
import sys

import numpy as np
from egse import spw
from numpy.typing import NDArray

# SSDTP2: a flag, a zero byte, and a 10-byte length whose top two bytes are always zero.
FRAME = struct.Struct(">B3xQ")
PACKET, SEND_TIME_CODE, GOT_TIME_CODE = 0x00, 0x30, 0x31

MODE, GEOMETRY, SIDE, ID = 0x000, 0x100, 0x10C, 0x718
CALIBRATION, CALIBRATION_PATTERN, STAND_BY = 0, 1, 7
LEFT = 0
ROWS, COLUMNS = 16, 32


class Link:
    """The DPU's end of one SpaceWire link."""

    def __init__(self, connection: socket.socket) -> None:
        self.connection = connection
        self.incoming = connection.makefile("rb")
        self.transaction = 0

    def send(self, flag: int, body: bytes) -> None:
        self.connection.sendall(FRAME.pack(flag, len(body)) + body)

    def take(self, count: int) -> bytes:
        data = self.incoming.read(count)
        if len(data) < count:
            sys.exit("the FEE closed the link; does another client have it?")
        return data

    def receive(self) -> spw.SpaceWirePacket:
        """The next packet. Time-codes before it are printed."""
        while True:
            flag, length = FRAME.unpack(self.take(FRAME.size))
            body = self.take(length)
            if flag != GOT_TIME_CODE:
                packet: spw.SpaceWirePacket = spw.SpaceWirePacket.create_packet(body)
                return packet
            print(f"time-code {body[0]}")

    def ask(self, request: bytes) -> spw.RMAPPacket:
        """Sends an RMAP request, and passes over data packets until its reply."""
        self.send(PACKET, request)
        self.transaction = spw.update_transaction_identifier(self.transaction)
        while not isinstance(reply := self.receive(), spw.RMAPPacket):
            pass
        if status := reply.packet_as_bytes[3]:
            sys.exit(f"the FEE refused a request with status {status}")
        return reply

    def read(self, address: int) -> bytes:
        request = spw.create_rmap_read_request_packet(address, 4, self.transaction)
        return spw.get_data(self.ask(request).packet_as_bytes)

    def write(self, address: int, value: int) -> None:
        data, tid = value.to_bytes(4, "big"), self.transaction
        if address <= spw.CRITICAL_AREA_END:
            self.ask(spw.create_rmap_verified_write_packet(address, data, tid))
        else:
            self.ask(spw.create_rmap_unverified_write_packet(address, data, 4, tid))


def read_frame(link: Link, mode: int) -> NDArray[np.uint16]:
    link.write(GEOMETRY, ROWS << 16 | COLUMNS)
    link.write(SIDE, LEFT)
    link.write(MODE, mode)
    # A server with a timed sync ignores this, and gives its own pulse soon.
    link.send(SEND_TIME_CODE, bytes(2))
    pieces = []
    while True:
        packet = link.receive()
        if isinstance(packet, spw.DataDataPacket):
            pieces.append(packet.data_as_ndarray)
            if packet.type.last_packet:
                return np.concatenate(pieces).reshape(ROWS, COLUMNS)


def main() -> None:
    parser = argparse.ArgumentParser(description="Read a frame from feegate serve.")
    parser.add_argument("--host", default="127.0.0.1")
    parser.add_argument("--port", type=int, default=10030)
    parser.add_argument("--ccd", action="store_true", help="not the test pattern")
    options = parser.parse_args()

    with socket.create_connection((options.host, options.port)) as connection:
        link = Link(connection)
        print(f"connected to an {link.read(ID).decode()}")
        frame = read_frame(link, CALIBRATION if options.ccd else CALIBRATION_PATTERN)
        # Another mode can be entered only from stand-by.
        link.write(MODE, STAND_BY)
        link.send(SEND_TIME_CODE, bytes(2))
    first, last = frame[0, 0], frame[-1, -1]
    print(f"{ROWS} x {COLUMNS} pixels, from {first:#06x} to {last:#06x}")


if __name__ == "__main__":
    main()
