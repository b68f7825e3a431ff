"""Replays flights through the law's Cortex-M4F image, and prints what its steps cost as JSON.

Usage: cortex_m4.py IMAGE TRACE. `src/onboard.rs` writes the trace. Each command and each report
must equal the simulator's, to the last bit.
"""

import json
import struct
import sys
from pathlib import Path
from typing import Any

import capstone
import unicorn
from elftools.elf.elffile import ELFFile
from unicorn import arm_const as arm

MEMORY = 0x10_0000
STACK_TOP, STACK_SIZE = 0xF_0000, 0x4000
READING, COMMAND, PACKET, RETURN = 0xF_1000, 0xF_1100, 0xF_1200, 0xF_2000
PAINT = b"\xa5"

# Cycles by the start of the mnemonic, from the longest that Arm's Cortex-M4 manual gives for each.
CYCLES = {
    **dict.fromkeys(("vdiv", "vsqrt"), 14),
    **dict.fromkeys(("sdiv", "udiv"), 12),
    **dict.fromkeys(("ldrd", "strd", "vml", "vnml", "vfm", "vfnm"), 3),
    **dict.fromkeys(("ldr", "str", "vldr", "vstr", "mla", "mls", "tb"), 2),
}
LISTS = ("push", "pop", "ldm", "stm", "vpush", "vpop", "vldm", "vstm")
REFILL = 3
# At 168 MHz the STM32F405's flash gives a line of 16 bytes in 6 cycles. Its cache is taken to miss
# every time.
LINE, LINE_CYCLES = 16, 6


def cycles(mnemonic: str, operands: str) -> int:
    if mnemonic.startswith(LISTS):
        registers = operands[operands.index("{") + 1 : -1].split(", ")
        return 1 + sum(2 if register.startswith("d") else 1 for register in registers)
    return next((cost for start, cost in CYCLES.items() if mnemonic.startswith(start)), 1)


class Processor:
    """The image, with counts of the instructions and the cycles that it has run."""

    def __init__(self, image: Path) -> None:
        self.core = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS)
        self.core.ctl_set_cpu_model(arm.UC_CPU_ARM_CORTEX_M4)
        self.core.mem_map(0, MEMORY)
        self.flash = self.ram = 0
        with image.open("rb") as file:
            elf: Any = ELFFile(file)  # type: ignore[no-untyped-call, unused-ignore]
            for segment in elf.iter_segments("PT_LOAD"):
                self.core.mem_write(segment["p_vaddr"], segment.data())
                self.flash += segment["p_filesz"]
                self.ram += segment["p_memsz"] if segment["p_flags"] & 2 else 0
            symbols = elf.get_section_by_name(".symtab").iter_symbols()
            self.functions = {symbol.name: symbol["st_value"] for symbol in symbols}
        self.core.mem_write(STACK_TOP - STACK_SIZE, PAINT * STACK_SIZE)
        self.decoder = capstone.Cs(capstone.CS_ARCH_ARM, capstone.CS_MODE_THUMB)
        self.prices: dict[tuple[int, int], tuple[int, int]] = {}
        self.instructions = self.cycles = self.next = 0
        self.core.hook_add(unicorn.UC_HOOK_BLOCK, self.count)

    def price(self, address: int, size: int) -> tuple[int, int]:
        code = list(self.decoder.disasm_lite(bytes(self.core.mem_read(address, size)), address))
        if sum(length for _, length, _, _ in code) != size:
            sys.exit(f"cannot decode the block at {address:#x}")
        running = sum(cycles(mnemonic, operands) for _, _, mnemonic, operands in code)
        return len(code), max(running, -(-size * LINE_CYCLES // LINE))

    def count(self, _core: object, address: int, size: int, _data: object) -> None:
        block = (address, size)
        if block not in self.prices:
            self.prices[block] = self.price(address, size)
        instructions, cost = self.prices[block]
        self.instructions += instructions
        self.cycles += cost if address == self.next else cost + REFILL + LINE_CYCLES - 1
        self.next = address + size

    def call(self, function: str, *arguments: int) -> int:
        registers = (arm.UC_ARM_REG_R0, arm.UC_ARM_REG_R1, arm.UC_ARM_REG_R2)
        for register, argument in zip(registers, arguments, strict=False):
            self.core.reg_write(register, argument)
        self.core.reg_write(arm.UC_ARM_REG_SP, STACK_TOP)
        self.core.reg_write(arm.UC_ARM_REG_LR, RETURN | 1)
        self.core.emu_start(self.functions[function], RETURN)
        return int(self.core.reg_read(arm.UC_ARM_REG_R0))

    def stack(self) -> int:
        """The most that has been used, in bytes."""
        return len(bytes(self.core.mem_read(STACK_TOP - STACK_SIZE, STACK_SIZE)).lstrip(PAINT))


def replay(processor: Processor, steps: list[dict[str, Any]]) -> list[tuple[int, int]]:
    """The instructions and cycles of each step with the motors on, its packets included."""
    processor.call("sidestepLawInit")
    costs = []
    for index, step in enumerate(steps):
        processor.instructions = processor.cycles = 0
        processor.core.mem_write(READING, struct.pack("<17I", *step["reading"]))
        processor.call("sidestepLawStep", READING, COMMAND)
        command = list(struct.unpack("<7I", processor.core.mem_read(COMMAND, 28)))
        found = (command, processor.call("sidestepLawReport"))
        if found != (expected := (step["command"], step["report"])):
            sys.exit(f"step {index} gives {found}, and in the simulator {expected}")
        for packet, now in step["packets"]:
            processor.core.mem_write(PACKET, bytes(packet))
            processor.call("sidestepLawReceive", PACKET, len(packet), now)
        if command[0]:
            costs.append((processor.instructions, processor.cycles))
    return costs


def main() -> None:
    processor = Processor(Path(sys.argv[1]))
    flights = [replay(processor, steps) for steps in json.loads(Path(sys.argv[2]).read_text())]
    memory = {"stack": processor.stack(), "ram": processor.ram, "flash": processor.flash}
    print(json.dumps({"flights": flights, **memory}))


if __name__ == "__main__":
    main()
