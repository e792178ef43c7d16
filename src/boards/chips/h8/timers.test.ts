import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Chip } from '../../../../test/support/chip.ts';

/** The 8-bit timer one cycle at a time, as the hardware manuals draw it. */
class SteppedTimer {
  registers = { T8TCR0: 0, T8TCSR0: 0, T8TCORA0: 0xff, T8TCORB0: 0xff, T8TCNT0: 0 };
  flags = 0;
  level = 0;
  edges: [number, number][] = [];
  raised: number[] = [];
  private pin = 0;
  private isRequesting = false;

  cycle(now: number): void {
    const { registers } = this;
    const divider = [0, 8, 64, 1024][registers.T8TCR0 & 3];
    if (divider === 0 || now % divider !== 0) return;
    const count = registers.T8TCNT0;
    const [a, b] = [count === registers.T8TCORA0, count === registers.T8TCORB0];
    this.flags |= (a ? 0x40 : 0) | (b ? 0x80 : 0) | (count === 0xff ? 0x20 : 0);
    registers.T8TCNT0 = [false, a, b, false][(registers.T8TCR0 >> 3) & 3] ? 0 : (count + 1) & 0xff;
    const actions = [a ? registers.T8TCSR0 & 3 : 0, b ? (registers.T8TCSR0 >> 2) & 3 : 0];
    this.level = actions.includes(3) ? 1 - this.level : actions.includes(2) ? 1 : actions.includes(1) ? 0 : this.level;
    this.settle(now);
  }

  settle(now: number): void {
    const pin = this.registers.T8TCSR0 & 15 ? this.level : 0;
    if (pin !== this.pin) this.edges.push([now, pin]);
    const isRequesting = (this.flags & this.registers.T8TCR0 & 0x40) !== 0;
    if (isRequesting && !this.isRequesting) this.raised.push(now);
    Object.assign(this, { pin, isRequesting });
  }
}

describe('the 8-bit timer', () => {
  it('agrees with a model that is stepped every cycle, whatever is written when', async () => {
    const byte = fc.oneof(fc.nat(255), fc.nat(12), fc.constant(255));
    const write = fc.oneof(
      fc.tuple(
        fc.constant('T8TCR0' as const),
        fc.nat(31).chain((high) => fc.constantFrom(0, 1, 1, 1, 2).map((clock) => (high << 3) | clock)),
      ),
      fc.tuple(fc.constant('T8TCSR0' as const), fc.nat(255)),
      fc.tuple(fc.constantFrom('T8TCORA0', 'T8TCORB0', 'T8TCNT0'), byte),
    );
    const chip = await Chip.of('h8-3292');
    const fresh = chip.board.machine.captureState();
    const property = fc.property(fc.array(fc.tuple(fc.nat(3000), write), { minLength: 12, maxLength: 30 }), (steps) => {
      chip.board.machine.restoreState(fresh);
      chip.outputs.length = 0;
      const model = new SteppedTimer();
      let now = 0;
      for (const [delay, [name, value]] of steps) {
        for (const end = now + delay; now < end; ) model.cycle(++now);
        chip.until(now);
        expect(chip.register('T8TCNT0').peek()).toBe(model.registers.T8TCNT0);
        expect(chip.read('T8TCSR0') & 0xe0).toBe(model.flags);
        chip.write({ [name]: value });
        model.registers[name] = value;
        if (name === 'T8TCSR0') model.flags &= value;
        model.settle(now);
      }
      expect(chip.edges('P64')).toEqual(model.edges);
      expect(chip.raised('CMIA0')).toEqual(model.raised);
    });
    fc.assert(property, { seed: 4, numRuns: 150 });
  });

  it('keeps a flag that was not read before 0 is written', async () => {
    const chip = (await Chip.of('h8-3292')).write({ T8TCORA0: 1, T8TCR0: 0x01 }).until(16);
    expect(chip.write({ T8TCSR0: 0 }).read('T8TCSR0')).toBe(0x50);
    expect(chip.write({ T8TCSR0: 0 }).read('T8TCSR0')).toBe(0x10);
  });

  it('schedules no event while nothing depends on it', async () => {
    const chip = (await Chip.of('h8-3292')).write({ T8TCR0: 0x01 });
    expect(chip.isQuiet).toBe(true);
    expect(chip.until(8 * (256 * 1e6 + 7)).read('T8TCNT0')).toBe(7);
  });

  it('takes its other clocks from STCR', async () => {
    const chip = (await Chip.of('h8-3292')).write({ STCR: 2, T8TCR0: 3, T8TCR1: 3 }).until(8192);
    expect([chip.read('T8TCNT0'), chip.read('T8TCNT1')]).toEqual([8, 4]);
  });

  it('counts the edges of its clock pin, and clears on its reset pin', async () => {
    const chip = (await Chip.of('h8-532')).write({ T8TCR: 0x1e });
    for (const level of [1, 0, 1, 0, 1]) chip.pin('P70', level);
    expect(chip.read('T8TCNT')).toBe(2);
    expect(chip.pin('P73', 1).read('T8TCNT')).toBe(0);
  });

  it('joins its neighbour for 16 bits', async () => {
    const chip = await Chip.of('h8-3069f');
    chip.write({ T8TCR0: 0x4c, T8TCORA0: 0x09, T8TCORA1: 0xc3, T8TCR1: 0x01 });
    chip.until(8 * 0x1ff);
    expect(chip.board.machine.memory.load(0xffff88, 2)).toBe(0x1ff);
    chip.until(20_000).clear('T8TCSR0', 0x40).until(40_024);
    expect(chip.raised('CMIA0')).toEqual([20_000, 40_000]);
    expect(chip.board.machine.memory.load(0xffff88, 2)).toBe(3);
  });

  it("counts its neighbour's matches", async () => {
    const chip = (await Chip.of('h8-3069f')).write({ T8TCORA2: 9, T8TCR3: 0x04, T8TCR2: 0x09 });
    expect(chip.until(80 * 5 + 79).read('T8TCNT3')).toBe(5);
  });
});

describe('the free-running timer', () => {
  it('has a period of the compare value plus one, and reaches OCRB through TOCR', async () => {
    const chip = await Chip.of('h8-3292');
    chip.write({ OCR: 499, TOCR: 0x10 }).write({ OCR: 99, TCR: 2, TCSR: 1, TIER: 0x0c });
    chip.until(16_000).clear('TCSR', 0x0c).until(32_000);
    expect(chip.raised('OCIA')).toEqual([16_000, 32_000]);
    expect(chip.raised('OCIB')).toEqual([3200, 19_200]);
    expect(chip.request?.vector).toBe(16);
  });

  it('latches the low byte when the high one is read', async () => {
    const chip = (await Chip.of('h8-3292')).until(2 * 0x12ff);
    const { memory } = chip.board.machine;
    expect(memory.load(0xff92, 1)).toBe(0x12);
    chip.until(2 * 0x1305);
    expect(memory.load(0xff93, 1)).toBe(0xff);
    memory.store(0xff92, 1, 0x40);
    expect(chip.register('FRC').peek()).toBe(0x1305);
    memory.store(0xff93, 1, 0x01);
    expect(chip.read('FRC')).toBe(0x4001);
  });

  it('captures on the chosen edge, through a buffer', async () => {
    const chip = (await Chip.of('h8-3292')).write({ TCR: 0xa8, TIER: 0x80 });
    chip.until(100).pin('P62', 1).until(200).pin('P62', 0).until(300).pin('P62', 1);
    expect([chip.read('ICRA'), chip.read('ICRC'), chip.request?.vector]).toEqual([150, 50, 12]);
  });

  it('drives its output and overflows, on the H8/532', async () => {
    const chip = (await Chip.of('h8-532')).write({ OCRA2: 9, TCSR2: 0x04, TCR2: 0x14, IPRB: 0x05 }).until(300_000);
    expect(chip.edges('P90')).toEqual([[40, 1]]);
    expect(chip.raised('FOVI2')).toEqual([4 * 65536]);
    expect(chip.request).toMatchObject({ vector: 43, level: 5 });
  });
});

describe("the H8/3069F's 16-bit timers", () => {
  it('count only while started', async () => {
    const chip = (await Chip.of('h8-3069f')).write({ T16TCR1: 0x23, GRA1: 2499, TISRA: 0x20 }).until(800);
    chip
      .write({ TSTR: 2 })
      .until(20_800 + 80)
      .write({ TSTR: 0 })
      .until(90_000);
    expect([chip.raised('IMIA1'), chip.read('T16TCNT1'), chip.read('TISRA')]).toEqual([[20_800], 10, 0xaa]);
    expect(chip.request?.vector).toBe(28);
    expect(chip.clear('TISRA', 2).request).toBeUndefined();
  });

  it('make a PWM wave', async () => {
    const chip = (await Chip.of('h8-3069f')).write({ T16TCR0: 0x20, GRA0: 99, GRB0: 24, TMDR: 1, TSTR: 1 }).until(230);
    expect(chip.edges('PA2').flat()).toEqual([100, 1, 125, 0, 200, 1, 225, 0]);
  });

  it('capture and clear, which measures a period', async () => {
    const chip = (await Chip.of('h8-3069f')).write({ T16TCR2: 0x40, TIOR2: 0x50, TSTR: 4 });
    chip.pin('PA7', 1).until(50).pin('PA7', 0).until(70).pin('PA7', 1).until(173).pin('PA7', 0);
    expect([chip.read('GRB2'), chip.read('TISRB')]).toEqual([123, 0x8c]);
  });
});

describe('the watchdog', () => {
  const resets = (chip: Chip) => chip.outputs.filter(({ type }) => type === 'reset').map(({ cycle }) => cycle);

  it('resets the chip unless it is fed, and says so afterwards', async () => {
    const chip = (await Chip.of('h8-3069f')).write({ WDT: 0xa561, P1DDR: 1, P1DR: 1 });
    chip.until(8000).write({ WDT: 0x5a00 }).until(50_000);
    expect(resets(chip)).toEqual([8000 + 256 * 32]);
    expect([chip.read('RSTCSR') & 0xff, chip.read('WDT'), chip.board.pinLevel('P10')]).toEqual([0xbf, 0x1800, 0]);
  });

  it('gives the H8/3292 a choice of NMI or reset', async () => {
    const chip = (await Chip.of('h8-3292')).write({ WDT: 0xa560 }).until(512);
    expect(chip.request).toMatchObject({ vector: 3, nonMaskable: true });
    chip.write({ WDT: 0xa568 }).until(2000);
    expect([resets(chip), chip.read('SYSCR'), chip.request]).toEqual([[1024], 0x01, undefined]);
  });

  it('is an interval timer, and ignores a byte or a wrong key', async () => {
    const chip = (await Chip.of('h8-3292')).write({ WDT: 0x1220 });
    chip.board.machine.memory.store(0xffa9, 1, 0x20);
    expect(chip.isQuiet).toBe(true);
    expect(chip.write({ WDT: 0xa527 }).until(2e6).raised('WOVI')).toEqual([256 * 4096]);
  });
});
