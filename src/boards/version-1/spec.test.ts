import { describe, expect, it } from 'vitest';
import { frozenText } from '../../../test/released/frozen.ts';
import { Chip } from '../../../test/support/chip.ts';
import { defineDevice, builtInBoard as libraryBoard, readBoardFile, registerDevice } from '../../index.ts';
import { writeBoardFile } from '../file/write.ts';
import { builtInBoard } from '../registry.ts';

const RELEASED = ['h8-3292', 'h8-3069f', 'h8-532', 'etrax100lx', 'hd63l05', 'hsp', 'h16'];

const released = (name: string) => frozenText(`boards/${name}.yaml`);
const without = (text: string, device: string) => text.replace(new RegExp(`.*name: ${device},.*\n`), '');
const boardOf = async (text: string) => (await Chip.of(await readBoardFile('b', text))).board;
const wiresOf = async (text: string) => (await boardOf(text)).spec.wires?.toSorted();

describe('a board file of version 1', () => {
  it.each(RELEASED)('gets the wires of %s, and is written as version 2', async (name) => {
    const board = await boardOf(released(name));
    const devices = board.spec.devices?.map((device) => device.name);
    const isAmongThem = (wire: string) => wire.split(' -> ').every((end) => devices?.includes(end.split('.')[0]));
    expect(board.spec.wires?.toSorted()).toEqual((await builtInBoard(name)).wires?.filter(isAmongThem).toSorted());
    expect(await readBoardFile('b', writeBoardFile(board.spec))).toEqual({ ...board.spec, version: 2 });
  });

  it('follows devices that were renamed', async () => {
    const text = released('h16').replace('name: timer2,', 'name: slow.timer,').replace('name: dmac,', 'name: dma,');
    expect(await wiresOf(text)).toEqual(
      expect.arrayContaining(['slow.timer.output -> timer1.cascade', 'slow.timer.match -> dma.timerMatch2']),
    );
    expect(await wiresOf(released('h8-3292').replaceAll('tmr1', 'second'))).toContain(
      'intc.clockSelect1 -> second.otherDividers',
    );
  });

  it('has no wire where a built-in name was left behind', async () => {
    const expected = ['intc.clockSelect1 -> tmr1.otherDividers'];
    expect(await wiresOf(without(without(released('h8-3292'), 'tmr0'), 'wdt'))).toEqual(expected);
    expect(await wiresOf('version: 1\nextends: h8-3292\nremove: [tmr0, wdt]')).toEqual(expected);
    expect(await wiresOf(released('h8-532').replace('name: intc', 'name: system'))).toEqual([]);
  });

  it.each([
    ['nosuch, tmr1', 'the wire intc.clockSelect0 -> nosuch.otherDividers: no device is called nosuch'],
    ['tmr0, sci', 'the wire intc.clockSelect1 -> sci.otherDividers: sci has no input called otherDividers'],
  ])('is refused for timers: [%s]', async (names, cause) => {
    const text = `version: 1\nextends: h8-3292\ndevices:\n- type: h8-300-system\n  name: intc\n  timers: [${names}]`;
    await expect(readBoardFile('b', text)).rejects.toThrow(`b:6: devices[0].timers: ${cause}`);
  });

  it('has no wires of its own', async () => {
    await expect(readBoardFile('b', 'version: 1\nextends: h16\nwires: []')).rejects.toThrow(
      'b:3: wires: wires need version 2',
    );
  });

  it('has the first serial port that it lists for its terminal', async () => {
    const first = 'devices:\n  - { type: console, name: tty, address: 0xb0001000 }\n';
    expect((await boardOf(released('etrax100lx').replace('devices:\n', first))).console).toBe('tty');
    expect((await boardOf('version: 1\nextends: etrax100lx\nremove: [serial0]')).console).toBe('serial1');
  });
});

describe('a program written for version 1', () => {
  it.each(RELEASED)('finds the options of %s, and may take away any device that it could', async (name) => {
    const spec = await libraryBoard(name);
    const { devices = [] } = await readBoardFile('b', released(name));
    // A device may have gained an option.
    expect(spec.devices).toEqual(expect.arrayContaining(devices.map((device) => expect.objectContaining(device))));
    const small = { ...spec, memory: name === 'etrax100lx' ? spec.memory.slice(-1) : spec.memory };
    for (const { name: gone } of devices.filter((device) => !['bus', 'system'].includes(device.name))) {
      const { board } = await Chip.of({ ...small, devices: devices.filter((device) => device.name !== gone) });
      expect(board.devices.size).toBe(devices.length - 1);
    }
  });

  it("has a device that hears the watchdog's signal, and one that signals the controller", async () => {
    const relay = defineDevice({
      summary: 'Passes signals on',
      options: {},
      create(context) {
        const controller = context.device('intc');
        return { state: {}, registers: [], reset() {}, signal: (name, value) => controller?.signal?.(name, value) };
      },
    });
    registerDevice('relay', relay);
    const text = released('h8-532').replace('action: nmi', 'action: nmi, controller: between');
    const chip = await Chip.of(
      await readBoardFile('b', text.replace('\nregisters:', '\n  - {type: relay, name: between}\nregisters:')),
    );
    // It watches, and counts every 2 cycles up to 256.
    expect(chip.write({ WDT: 0xa560 }).until(1000).raised('NMI')).toEqual([512]);
  });
});

it("lets a user's device keep a name and an address that built-in devices have taken since", async () => {
  const create = () => ({ registers: [{ name: 'OWN', offset: 0, peek: () => 0x5a }], reset() {} });
  registerDevice('speaker', defineDevice({ summary: 'a speaker', options: {}, create }));
  const board = await boardOf(
    'version: 1\nextends: h8-532\ndevices: [{ name: mine, type: speaker, address: 0xffc0 }]\n',
  );
  expect(board.registers.filter(({ address }) => address === 0xffc0).map(({ name }) => name)).toEqual(['OWN']);
});
