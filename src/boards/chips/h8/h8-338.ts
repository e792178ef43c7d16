import type { BoardSpec, DeviceSpec } from '../../core/spec.ts';
import { h8_3292 } from './chips.ts';
import { BYTE_MODULES, EXTERNAL, named, ON_CHIP, port, pwmTimers } from './parts.ts';

/** A device of the H8/3292, which is of the same series, with some other options. */
function shared(name: string, options: Partial<DeviceSpec> = {}): DeviceSpec {
  return { ...(h8_3292.devices?.find((device) => device.name === name) as DeviceSpec), ...options };
}

export const spec: BoardSpec = {
  version: 2,
  name: 'h8-338',
  title: 'H8/338 with RAM on its external bus',
  cpu: 'h8-300',
  clock: 10_000_000,
  console: 'sci0',
  dataOrigin: 0xf780,
  stack: 0xff80,
  memory: [
    { name: 'rom', kind: 'rom', start: 0, size: 0xc000, timing: ON_CHIP, fill: 0xff },
    { name: 'external-ram', kind: 'ram', start: 0xc000, size: 0x3780, timing: EXTERNAL },
    { name: 'ram', kind: 'ram', start: 0xf780, size: 0x800, timing: ON_CHIP },
    { name: 'registers', kind: 'io', start: 0xff80, size: 0x80, timing: BYTE_MODULES },
  ],
  devices: [
    shared('intc', { irqPins: ['P92', 'P91', 'P90', 'P84', 'P85', 'P86', 'P66', 'P67'] }),
    shared('sci', { name: 'sci0', suffix: '0' }),
    shared('sci', { name: 'sci1', suffix: '1', address: 0xff88, vector: 31 }),
    shared('frt'),
    shared('tmr0', { clockPin: 'P40', outputPin: 'P41', resetPin: 'P42' }),
    shared('tmr1', { clockPin: 'P43', outputPin: 'P44', resetPin: 'P45' }),
    ...pwmTimers(0xffa0, 0, ['P46', 'P47']),
    shared('adc', { cycles: [242, 122], scanCycles: [242, 122], triggerPin: 'P90', controlOffset: 10 }),
    ...['p1', 'p2', 'p3', 'p4', 'p5', 'p6'].map((name) => shared(name)),
    port('p7', 0xffbe),
    port('p8', 0xffbf, 0xffbd, { width: 7 }),
    port('p9', 0xffc1, 0xffc0),
  ],
  wires: ['intc.clockSelect0 -> tmr0.otherDividers', 'intc.clockSelect1 -> tmr1.otherDividers'],
  registers: named(0xffa8, 'DADR0 DADR1 DACR'),
};
