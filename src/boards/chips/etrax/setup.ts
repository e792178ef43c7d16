import { RESET_ADDRESS } from '../../../cpus/cris/exceptions.ts';
import type { Image } from '../../../image/image.ts';
import { storedRuns } from '../../../image/sections.ts';
import type { Device, IoRegister } from '../../core/device.ts';
import type { Ports, PortTable } from '../../core/ports.ts';
import { defineBuiltIn, type MemoryMap, type Services } from '../../core/services.ts';
import { SETTINGS } from './links.ts';
import { merged } from './rates.ts';

const KEPT = {
  R_WAITSTATES: 0x00,
  R_DRAM_TIMING: 0x08,
  R_DRAM_CONFIG: 0x0c,
  R_GEN_CONFIG: 0x2c,
  R_GEN_CONFIG_II: 0x34,
  R_ALT_SER_BAUDRATE: 0x5c,
};
const PORT_STAND_INS = { R_PORT_G_DATA: 0x28, R_PORT_PA_SET: 0x30, R_PORT_PB_SET: 0x38 };
const DMA_CHANNELS = 10;
const DMA_START = 1;
const BOOT_AREA = 0x38;
const SERIAL_BOOT = 1 << 1;
const ERASED = 0xff;
const ZEROS = 0x10000;

/** A zero word is a branch to the next, so a wild jump into unused memory would otherwise crawl through all of it. */
function isAmidZeros(memory: MemoryMap, address: number): boolean {
  if (address % ZEROS !== 0 || address === 0) return false;
  const [first, last] = [address - ZEROS, address + ZEROS - 1].map((end) => memory.storageAt(end));
  return first >= 0 && last - first === 2 * ZEROS - 1 && memory.ram.subarray(first, last + 1).every((byte) => !byte);
}

const PORTS = {
  settings: { output: SETTINGS, about: 'What the program has set up' },
} as const satisfies PortTable;

class Setup implements Device {
  state = { words: {} as Record<string, number>, busStatus: 0 };
  readonly registers: IoRegister[] = [
    ...Object.entries(KEPT).map(([name, offset]) => this.kept(name, offset)),
    {
      name: 'R_BUS_STATUS',
      offset: 0x04,
      size: 4,
      peek: () => this.state.busStatus,
      write: (bits, written) => this.set('R_BUS_CONFIG', merged(this.state.words.R_BUS_CONFIG ?? 0, bits, written)),
    },
  ];
  private readonly listeners: (() => void)[] = [];

  constructor(private readonly context: Services<Ports<typeof PORTS>>) {
    // On a board without those devices, start-up code still finds their registers.
    if (!context.hasDevice('etrax-ports'))
      this.registers.push(...Object.entries(PORT_STAND_INS).map(([name, offset]) => this.kept(name, offset)));
    if (!context.hasDevice('etrax-dma'))
      this.registers.push(...Array.from({ length: DMA_CHANNELS }, (_, channel) => this.dmaChannel(channel)).flat());
    context.ports.settings.offer({
      word: (name) => this.state.words[name],
      listen: (listener) => void this.listeners.push(listener),
      noteSerialBoot: () => {
        this.state.busStatus = SERIAL_BOOT;
      },
    });
    context.processor.isEmpty = (address) => isAmidZeros(context.memoryMap, address);
  }

  reset(): void {
    this.state = { words: {}, busStatus: 0 };
  }

  /** With the flash empty, raw bytes elsewhere start at the first of them, as a boot ROM would start them. */
  started(image: Image): void {
    const { core } = this.context.processor;
    const isErased = [0, 1].every((byte) => this.context.busMaster.peek(RESET_ADDRESS + byte) === ERASED);
    const [first] = storedRuns(image);
    if (core.pc === RESET_ADDRESS && isErased && first?.address > 2) core.pc = first.address;
    if (core.pc >>> 24 === BOOT_AREA) this.state.busStatus = SERIAL_BOOT;
  }

  private set(name: string, word: number): void {
    this.state.words[name] = word;
    for (const listener of this.listeners) listener();
  }

  private kept(name: string, offset: number): IoRegister {
    return { name, offset, size: 4, peek: () => this.state.words[name] ?? 0, write: (word) => this.set(name, word) };
  }

  /** Every command is over at once, since start-up code resets a channel and waits for that. */
  private dmaChannel(channel: number): IoRegister[] {
    const name = `R_DMA_CH${channel}`;
    const command = (word: number) => {
      if ((word & 7) === DMA_START) this.context.unmodelled('DMA');
    };
    return [
      ...['HWSW', 'NEXT', 'BUF', 'DESCR'].map((part, at) =>
        this.kept(`${name}_${part}`, 0x100 + 16 * channel + 4 * at),
      ),
      this.kept(`${name}_FIRST`, 0x1a0 + 4 * channel),
      { name: `${name}_CMD`, offset: 0x1d0 + 4 * channel, size: 4, peek: () => 0, write: command },
    ];
  }
}

export const setup = defineBuiltIn({
  summary: 'The registers that set up the bus, the DRAM and the use of pins and DMA channels on the ETRAX 100LX',
  options: {},
  ports: PORTS,
  create: (context) => new Setup(context),
});
