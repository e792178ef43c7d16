import { DATA_END, DATA_START, dataAddress, FIRST_ROM_PAGE, WORD_BYTES } from '../../../cpus/hsp/memory-map.ts';
import type { BoardSpec } from '../../core/spec.ts';

const words = (start: number, end: number) => ({ start: start * WORD_BYTES, size: (end - start) * WORD_BYTES });

export const spec: BoardSpec = {
  version: 2,
  name: 'hsp',
  title: 'HD61810 with a 16 MHz input clock, a serial codec and a host processor',
  cpu: 'hsp',
  clock: 4_000_000,
  memory: [
    { name: 'program', kind: 'rom', ...words(0, DATA_START) },
    { name: 'data-ram', kind: 'ram', ...words(DATA_START, dataAddress(FIRST_ROM_PAGE)) },
    { name: 'data-rom', kind: 'rom', ...words(dataAddress(FIRST_ROM_PAGE), DATA_END) },
  ],
  devices: [
    { type: 'hsp-codec', name: 'codec' },
    { type: 'hsp-serial', name: 'serial' },
    { type: 'hsp-host', name: 'host' },
  ],
  wires: [],
};
