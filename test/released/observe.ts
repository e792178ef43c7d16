// What a user can see of a machine. The expected values in v1/snapshots.json were taken with these functions.
import { createHash } from 'node:crypto';
import type { Simulation } from '../../src/index.ts';

export interface Probes {
  /** The processor's registers, and the devices' by their names. */
  expressions: string[];
  memory: [start: number, length: number][];
  pins: string[];
}

export const sha256 = (content: string | Uint8Array) => createHash('sha256').update(content).digest('hex');

export function observe(simulation: Simulation, { expressions, memory, pins }: Probes) {
  const changes = pins.flatMap((pin) =>
    simulation.pinChanges(pin).map(({ cycle, level }) => `${pin}=${level}@${cycle}`),
  );
  return {
    cycles: simulation.cycles,
    instructions: simulation.instructions,
    output: simulation.output,
    values: expressions.map((expression) => `${expression}=${simulation.evaluate(expression).toString(16)}`).join(' '),
    memory: memory.map(([start, length]) => sha256(simulation.read(start, length)).slice(0, 16)),
    pins: pins.map((pin) => simulation.pin(pin)).join(''),
    pinChanges: changes.join(' '),
  };
}
