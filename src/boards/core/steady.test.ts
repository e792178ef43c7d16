// A polling loop is skipped on the word of the registers that it reads, so each must keep its word.
import { expect, test } from 'vitest';
import { seeded } from '../../../test/support/random-code.ts';
import { buildBoard } from '../build.ts';
import { boardNames, builtInBoard } from '../registry.ts';

const ROUNDS = Number(process.env.SEEDS ?? 2) * 60;
/** Writes to these would reset the chip, end the run or move the registers. */
const LEFT_ALONE = /exit|watchdog|wdt|system|bus|mmu|dma|setup/i;

test.each(boardNames())('a register of the %s reads the same for as long as it says', async (name) => {
  const random = seeded(1);
  const board = await buildBoard(await builtInBoard(name), { engine: 'reference' });
  const { memory, clock } = board.machine;
  const registers = board.registers.filter(({ device }) => device !== undefined);
  const written = registers.filter(({ device }) => !LEFT_ALONE.test(device));
  const timed = written.filter(({ device }) => /tim|tmr|frt|itu|sci|serial|adc/i.test(device));
  let promises = 0;
  for (let round = 0; round < ROUNDS && written.length > 0; round++) {
    for (const pool of [written, timed, timed]) {
      if (pool.length === 0) continue;
      const { address, size } = pool[random(pool.length)];
      memory.store(address, size, random(2 ** (8 * size)) & (random(2) ? -1 : random(2 ** (8 * size))));
    }
    for (const { name: register, address, size: width } of [timed, registers].flatMap(
      (pool) => pool[random(pool.length)] ?? [],
    )) {
      const [at, size] = random(2) ? [address, width] : [address + random(width), 1];
      const until = Math.min(memory.map.windowIn(at, size)?.steadyUntil?.(at, size) ?? 0, clock.now + 1e6);
      const first = memory.load(at, size);
      const last = Math.min(until, clock.next) - 1;
      if (last < clock.now) continue;
      promises++;
      for (const cycle of [clock.now, clock.now + random(last - clock.now), last]) {
        clock.now = cycle;
        expect(memory.load(at, size), `${register} on cycle ${cycle}, round ${round}`).toBe(first);
      }
    }
    clock.now += random(300);
    clock.ringDue();
  }
  if (written.length > 0) expect(promises).toBeGreaterThan(ROUNDS / 4);
});
