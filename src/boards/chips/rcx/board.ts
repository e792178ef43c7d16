import type { BoardSpec, DeviceSpec } from '../../core/spec.ts';
import { h8_3292 } from '../h8/chips.ts';

function asInTheBrick(device: DeviceSpec): DeviceSpec {
  if (device.name === 'sci') return { ...device, name: 'ir', infrared: true };
  if (device.name !== 'tmr1') return device;
  // Its output is the 38 kHz carrier. Bytes pass whole, so 76,000 edges a second would only slow the run.
  const { outputPin: _, ...timer } = device;
  return timer;
}

export const spec: BoardSpec = {
  ...h8_3292,
  name: 'rcx',
  title: 'LEGO Mindstorms RCX',
  console: 'buttons',
  devices: [
    ...(h8_3292.devices ?? []).map(asInTheBrick),
    { type: 'rcx-rom', name: 'stand-ins' },
    { type: 'rcx-lcd', name: 'lcd', clockPin: 'P65', dataPin: 'P66' },
    { type: 'rcx-buttons', name: 'buttons', pins: ['P41', 'P76', 'P77', 'P42'] },
    ...Object.entries({ A: 6, B: 2, C: 0 }).map(([letter, bit]) => ({
      type: 'motor',
      name: `motor${letter}`,
      forwardPin: `MOTOR${bit + 1}`,
      reversePin: `MOTOR${bit}`,
    })),
    ...[1, 2, 3].map((n) => ({ type: 'rcx-sensor', name: `sensor${n}`, channel: `AN${3 - n}` })),
    { type: 'rcx-battery', name: 'battery', channel: 'AN3' },
    { type: 'speaker', name: 'speaker', pin: 'P64' },
  ],
};
