// The data transfer controller of an H8/500, by section 7 of the H8/538 and H8/539 Hardware Manual.
import type { Services } from '../../core/services.ts';
import { TransferBus } from './transfer.ts';

const DTMR = { words: 0x8000, sourceMoves: 0x4000, destinationMoves: 0x2000 };
/** The manual's 26 states, less the six accesses of 2 states to the vector and the table, which are counted as made. */
const OWN_STATES = 14;

/** Makes one transfer, by the table that an entry among the vectors points to. Says whether that was the last. */
export function transferOnce(context: Services, entry: number): boolean {
  const bus = new TransferBus(context);
  const { cpu, core } = context.processor;
  const table = bus.read(cpu.addressBits > 16 ? 4 * entry + 2 : 2 * entry, 2);
  const place = (index: number) => (table + 2 * index) & 0xffff;
  const [mode, source, destination, count] = [0, 1, 2, 3].map((index) => bus.read(place(index), 2));
  const size = mode & DTMR.words ? 2 : 1;
  core.addCycles(OWN_STATES);
  bus.write(destination, size, bus.read(source, size));
  if (mode & DTMR.sourceMoves) bus.write(place(1), 2, source + size);
  if (mode & DTMR.destinationMoves) bus.write(place(2), 2, destination + size);
  bus.write(place(3), 2, count - 1);
  return count === 1;
}
