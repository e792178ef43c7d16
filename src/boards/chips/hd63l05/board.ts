import { IO_SIZE } from '../../../cpus/m6805/io-table.ts';
import type { BoardSpec } from '../../core/spec.ts';

/** Its devices have no addresses: they take them from the processor's table of reconstructed values. */
export const spec: BoardSpec = {
  version: 2,
  name: 'hd63l05',
  title: 'HD63L05 with 400 kHz and 32768 Hz crystals and a seven-digit LCD',
  cpu: 'hd63l05',
  clock: 100_000,
  origin: 0x80,
  dataOrigin: IO_SIZE,
  stack: 0x7f,
  memory: [
    { name: 'io', kind: 'io', start: 0, size: IO_SIZE },
    { name: 'ram', kind: 'ram', start: IO_SIZE, size: 96 },
    { name: 'rom', kind: 'rom', start: 0x80, size: 0xf80, fill: 0xff },
  ],
  devices: [
    { type: 'hd63l05-system', name: 'system' },
    { type: 'hd63l05-ports', name: 'ports' },
    { type: 'hd63l05-timer', name: 'timer' },
    { type: 'hd63l05-adc', name: 'adc' },
    { type: 'hd63l05-lcd', name: 'lcd' },
  ],
  wires: ['system.clocks -> timer.system', 'system.clocks -> adc.system', 'system.clocks -> lcd.system'],
};
