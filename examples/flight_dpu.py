"""A DPU on ZeroMQ, as in PLATO's ground software, that takes a frame from a virtual FEE.

pip install pyzmq plato-spw
feegate serve nfee-flight --zeromq &
python flight_dpu.py
"""

import argparse
import io
import pickle
import sys
import time
from typing import NoReturn

import numpy as np
import zmq
from egse import spw
from numpy.typing import NDArray

# A field's address, lowest bit and width.
V_START, V_END = (0x00, 0, 16), (0x00, 16, 16)
SENSOR_SEL, CCD_MODE_CONFIG = (0x14, 21, 2), (0x54, 24, 4)
STANDBY, FULL_IMAGE, SOFT_RESET, IMMEDIATE_ON = 4, 5, 7, 8
BOTH_SIDES, IMAGE_ROWS, COLUMNS, TIME_CODE = 3, 4510, 2295, 0x91


class DataOnly(pickle.Unpickler):
    """A general pickle can run code."""

    def find_class(self, module: str, name: str) -> NoReturn:
        raise pickle.UnpicklingError(f"{module}.{name} is not a packet")


class Dpu:
    def __init__(self, socket: zmq.Socket[bytes], gives_syncs: bool) -> None:
        self.socket = socket
        self.gives_syncs = gives_syncs
        self.transaction = 0
        self.time_code_at = 0.0

    def send(self, packet: bytes) -> None:
        self.socket.send_multipart([b"DPU--FEE", pickle.dumps(packet)])

    def receive(self) -> spw.SpaceWirePacket:
        _name, pickled = self.socket.recv_multipart()
        data = DataOnly(io.BytesIO(pickled)).load()
        packet: spw.SpaceWirePacket = spw.SpaceWirePacket.create_packet(data)
        if isinstance(packet, spw.TimecodePacket):
            self.time_code_at = time.monotonic()
        return packet

    def ask(self, request: bytes) -> bytes:
        """Sends an RMAP request, and passes over other packets until its reply."""
        self.send(request)
        self.transaction = spw.update_transaction_identifier(self.transaction)
        while not isinstance(reply := self.receive(), spw.RMAPPacket):
            pass
        if status := reply.packet_as_bytes[3]:
            sys.exit(f"the FEE refused a request with status {status}")
        return bytes(reply.packet_as_bytes)

    def set(self, field: tuple[int, int, int], value: int) -> None:
        address, shift, width = field
        reply = self.ask(
            spw.create_rmap_read_request_packet(address, 4, self.transaction)
        )
        others = int.from_bytes(spw.get_data(reply), "big") & ~(
            (1 << width) - 1 << shift
        )
        word = (others | value << shift).to_bytes(4, "big")
        self.ask(spw.create_rmap_verified_write_packet(address, word, self.transaction))

    def await_housekeeping(self) -> spw.HousekeepingPacket:
        while not isinstance(packet := self.receive(), spw.HousekeepingPacket):
            pass
        print(
            f"frame {packet.frame_counter}.{packet.type.frame_number}: mode {packet.type.mode}"
        )
        return packet

    def enter(self, mode: int) -> None:
        """A mode takes effect at the next frame number 0, up to four syncs away."""
        self.set(CCD_MODE_CONFIG, mode)
        while True:
            if self.gives_syncs:
                self.send(bytes([TIME_CODE, 0]))
            if self.await_housekeeping().type.mode == mode:
                return

    def read_frame(self, last_row: int) -> NDArray[np.uint16]:
        """The CCD as seen: side E, then side F mirrored."""
        last_kind = (
            spw.OverscanDataPacket if last_row >= IMAGE_ROWS else spw.DataDataPacket
        )
        sides: list[list[NDArray[np.uint16]]] = [[], []]
        ended = 0
        while ended < len(sides):
            packet = self.receive()
            if isinstance(packet, (spw.DataDataPacket, spw.OverscanDataPacket)):
                sides[packet.type.ccd_side].append(packet.data_as_ndarray)
                ended += isinstance(packet, last_kind) and packet.type.last_packet
        e, f = (np.concatenate(side).reshape(-1, COLUMNS) for side in sides)
        return np.hstack([e, f[:, ::-1]])


def main() -> None:
    parser = argparse.ArgumentParser(description="Take a frame from nfee-flight.")
    parser.add_argument("--bind", default="tcp://127.0.0.1:5555")
    parser.add_argument(
        "--rows", type=int, nargs=2, default=[0, 4539], metavar=("FIRST", "LAST")
    )
    parser.add_argument("--manual", action="store_true", help="for serve --sync manual")
    parser.add_argument("--out", metavar="FILE.npy", help="save the frame")
    options = parser.parse_args()
    first, last = options.rows
    if not 0 <= first <= last <= 0xFFFF:
        parser.error("--rows needs 0 <= FIRST <= LAST <= 65535")

    with zmq.Context() as context, context.socket(zmq.DEALER) as socket:
        socket.bind(options.bind)
        dpu = Dpu(socket, options.manual)
        dpu.await_housekeeping()
        # That gives ON from any mode, and undoes what an earlier DPU has set.
        dpu.set(CCD_MODE_CONFIG, SOFT_RESET)
        dpu.enter(STANDBY)
        dpu.set(V_END, last)
        dpu.set(V_START, first)
        dpu.set(SENSOR_SEL, BOTH_SIDES)
        dpu.enter(FULL_IMAGE)
        synced_at = dpu.time_code_at
        frame = dpu.read_frame(last)
        seconds = time.monotonic() - synced_at
        dpu.set(CCD_MODE_CONFIG, IMMEDIATE_ON)
    rows, columns = frame.shape
    print(f"{rows} x {columns} pixels, {seconds:.2f} s after their time-code")
    if options.out:
        np.save(options.out, frame)


if __name__ == "__main__":
    main()
