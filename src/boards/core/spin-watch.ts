import type { Machine } from '../../engine/machine.ts';
import { hex } from '../../text/hex.ts';

/** A loop of up to so many instructions, which comes round so many times, is taken to wait for the register. */
const SPIN = { instructions: 32, turns: 10_000 };

/** Notices a program that waits on an address that nothing models, and says how to get it past. */
export class SpinWatch {
  private readonly readers = new Map<number, { address: number; instructions: number; turns: number }>();
  private readonly reported = new Set<number>();

  constructor(private readonly machine: Machine) {}

  hasReported(address: number): boolean {
    return this.reported.has(address);
  }

  noteRead(address: number, name?: string): void {
    if (this.reported.has(address)) return;
    const { instructions, core } = this.machine;
    const reader = this.readers.get(core.instructionAddress) ?? { address, instructions, turns: 0 };
    this.readers.set(core.instructionAddress, reader);
    if (reader.address !== address) reader.turns = 0;
    // A longer gap may be an interrupt, so it does not start the count again.
    else if (instructions - reader.instructions <= SPIN.instructions) reader.turns++;
    reader.address = address;
    reader.instructions = instructions;
    if (reader.turns < SPIN.turns) return;
    this.reported.add(address);
    const place = hex(address);
    this.machine.warn(
      `the program spins on ${name ? `${name} (${place})` : place}, which nothing models. To give it a value, add ` +
        `"{ type: register, name: ${name ?? `reg_${address.toString(16)}`}, address: ${place}, value: 0 }" to the ` +
        'devices of a board file; with "toggle: 0xff" its bits change at each read',
    );
  }
}
