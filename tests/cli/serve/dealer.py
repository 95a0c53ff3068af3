"""A real ZeroMQ socket that binds, and that a test drives with one line for each message."""

import pickle
import sys

import zmq

port, kind, *options = sys.argv[1:]
socket = zmq.Context().socket(getattr(zmq, kind))
socket.identity = b"DPU--FEE"
socket.rcvtimeo = socket.sndtimeo = 60_000
for name, value in (option.split("=") for option in options):
    setattr(socket, name, int(value))
socket.bind(f"tcp://127.0.0.1:{port}")

for line in sys.stdin:
    match line.rstrip("\n").split(" "):
        case ["packet", protocol, digits]:
            pickled = pickle.dumps(bytes.fromhex(digits), int(protocol))
            socket.send_multipart([socket.identity, pickled])
        case ["frames", *frames]:
            socket.send_multipart([bytes.fromhex(frame) for frame in frames])
        case ["receive"]:
            sender, pickled = socket.recv_multipart()
            assert sender == socket.identity
            print(pickle.loads(pickled).hex(), flush=True)
        case _:
            sys.exit(f"unknown line: {line}")
