import type { BoardSpec } from '../../core/spec.ts';

export const spec: BoardSpec = {
  version: 2,
  name: 'mc68hc05',
  title: 'MC68HC05C8 with a 4 MHz crystal',
  cpu: 'm68hc05',
  otherCpus: ['m6805'],
  clock: 2_000_000,
  origin: 0x100,
  dataOrigin: 0x50,
  memory: [
    { name: 'io', kind: 'io', start: 0, size: 0x20 },
    // The C8 has ROM up to $4F, where its relatives can have RAM. RAM serves the programs of both.
    { name: 'ram', kind: 'ram', start: 0x20, size: 0xe0 },
    { name: 'rom', kind: 'rom', start: 0x100, size: 0x1f00, fill: 0xff },
    // The chip has 13 address lines, so the processor finds its vectors at $1FF4.
    { name: 'top-of-memory', kind: 'rom', start: 0xe100, size: 0x1f00, mirrorOf: 'rom' },
  ],
  devices: [
    { type: 'hc05-system', name: 'system' },
    { type: 'hc05-ports', name: 'ports', address: 0 },
    { type: 'hc05-sci', name: 'sci', address: 0x0d },
    { type: 'hc05-timer', name: 'timer', address: 0x12 },
  ],
  wires: ['system.stop -> sci.systemStop', 'system.stop -> timer.systemStop'],
};
