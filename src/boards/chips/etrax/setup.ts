import { RESET_ADDRESS } from '../../../cpus/cris/exceptions.ts';
import type { Image } from '../../../image/image.ts';
import { storedRuns } from '../../../image/sections.ts';
import type { Device, IoRegister } from '../../core/device.ts';
import { defineBuiltIn, type MemoryMap, type Services } from '../../core/services.ts';

const KEPT = {
  R_WAITSTATES: 0x00,
  R_DRAM_TIMING: 0x08,
  R_DRAM_CONFIG: 0x0c,
  R_PORT_G_DATA: 0x28,
  R_GEN_CONFIG: 0x2c,
  R_PORT_PA_SET: 0x30,
  R_GEN_CONFIG_II: 0x34,
  R_PORT_PB_SET: 0x38,
  R_ALT_SER_BAUDRATE: 0x5c,
};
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

class Setup implements Device {
  state = { words: {} as Record<string, number>, busStatus: 0 };
  readonly registers: IoRegister[] = [
    ...Object.entries(KEPT).map(([name, offset]) => this.kept(name, offset)),
    { name: 'R_BUS_STATUS', offset: 0x04, size: 4, peek: () => this.state.busStatus, write() {} },
    ...Array.from({ length: DMA_CHANNELS }, (_, channel) => this.dmaChannel(channel)).flat(),
  ];

  constructor(private readonly context: Services) {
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

  private kept(name: string, offset: number): IoRegister {
    const write = (word: number) => {
      this.state.words[name] = word;
    };
    return { name, offset, size: 4, peek: () => this.state.words[name] ?? 0, write };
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
  summary: 'The bus, DRAM, pin and DMA set-up registers of the ETRAX 100LX, which take what is written and do nothing',
  options: {},
  create: (context) => new Setup(context),
});
