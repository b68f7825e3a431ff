"""Stands in for a bridge that has claimed a Crazyradio, so that real bridges can be its guests.

Usage: radio_host.py DONGLE PORT...
The vehicle whose address ends in byte N is the virtual Crazyflie on the Nth UDP port. No packet is
lost. src/link/src/wire/radio/guest.rs describes the messages.
"""

import selectors
import socket
import sys
import time

EXCHANGE_TIME = 0.001  # s
MESSAGE_LENGTH = 34
NO_PAYLOAD = 0xFF
ENABLE_SAFELINK = b"\xff\x05\x01"
EMPTY = 0xF3
DOWN_BIT = 0x04


def exchange(vehicle, frame):
    """The payload of a frame's acknowledgement. The socket's buffer is the vehicle's queue."""
    if frame == ENABLE_SAFELINK:
        return frame
    if frame[0] & EMPTY != EMPTY:
        vehicle.send(frame)
    try:
        packet = vehicle.recv(64)
    except BlockingIOError:
        packet = bytes([EMPTY])
    return bytes([packet[0] | frame[0] & DOWN_BIT]) + packet[1:]


def serve(guest, seats, ports):
    message = guest.recv(MESSAGE_LENGTH, socket.MSG_WAITALL)
    if not message:
        raise ConnectionResetError
    payload = message[2 : 2 + message[1]]
    if guest in seats:
        acknowledgement = exchange(seats[guest], payload)
        answer = bytes([len(seats), len(acknowledgement)]) + acknowledgement
    else:
        seats[guest] = socket.socket(type=socket.SOCK_DGRAM | socket.SOCK_NONBLOCK)
        seats[guest].connect(("127.0.0.1", int(ports[payload[-1]])))
        answer = bytes([True, NO_PAYLOAD])
    guest.sendall(answer.ljust(MESSAGE_LENGTH, b"\0"))


def main(dongle, *ports):
    door = socket.socket(socket.AF_UNIX)
    door.bind(f"\0sidestep-crazyradio-{dongle}")
    door.listen()
    selector, seats, free_at = selectors.DefaultSelector(), {}, 0.0
    selector.register(door, selectors.EVENT_READ)
    print("listening", flush=True)
    waiting = []  # served in the order in which they asked, as by a real host
    while True:
        for key, _ in selector.select(0 if waiting else None):
            if key.fileobj is door:
                selector.register(door.accept()[0], selectors.EVENT_READ)
            elif key.fileobj not in waiting:
                waiting.append(key.fileobj)
        if not waiting:
            continue
        guest, now = waiting.pop(0), time.monotonic()
        free_at = max(free_at + EXCHANGE_TIME, now - EXCHANGE_TIME)
        time.sleep(max(0.0, free_at - now))
        try:
            serve(guest, seats, ports)
        except ConnectionError:
            selector.unregister(guest)
            seats.pop(guest, None)
            guest.close()


if __name__ == "__main__":
    main(*sys.argv[1:])
