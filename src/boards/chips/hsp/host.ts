import { INTERRUPT_ENTRY } from '../../../cpus/hsp/memory-map.ts';
import {
  BIT_IO_PULLED,
  CTR,
  CTR_BIT,
  CTR_MASK,
  ENDED,
  GLOBAL_MASK_BIT,
  IR,
  MASKS,
  OR,
  REPEATING,
  SIGNALS,
} from '../../../cpus/hsp/registers.ts';
import { hex } from '../../../text/hex.ts';
import type { Device } from '../../core/device.ts';
import { type OptionValues, option } from '../../core/options.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import { coreOf, endTransfers } from './chip.ts';
import { checkedCommand, parseHostCommand } from './host-commands.ts';

const OPTIONS = {
  busCycles: option.withDefault(option.integer("HSP cycles that a DMA transfer on the host's bus takes", 1, 1e6), 4),
};

/** The words of a block that goes to the HSP, or none for one that comes from it. */
interface DmaBlock {
  words?: number[];
  length: number;
}

/** The host processor and its DMA controller on the parallel port, and the pins BIT, TXRQ, TXAK and DEND. */
class Host implements Device {
  state = { blocks: [] as DmaBlock[], transferred: 0 };
  readonly registers = [];
  readonly parseInput = parseHostCommand;
  private readonly core;
  private readonly request;
  private readonly bitPin;
  private readonly requestPin;
  private readonly acknowledgePin;
  private readonly endPin;
  private readonly acknowledge;

  constructor(
    private readonly context: Services,
    private readonly options: OptionValues<typeof OPTIONS>,
  ) {
    this.core = coreOf(context);
    this.request = context.interrupt('transfer', INTERRUPT_ENTRY);
    this.bitPin = context.pin('BIT', { idle: 1, onChange: (level) => this.core.set(BIT_IO_PULLED, 1 - level) });
    this.requestPin = context.pin('TXRQ');
    this.acknowledgePin = context.pin('TXAK', { onChange: (level) => level === 1 && this.acknowledged() });
    this.endPin = context.pin('DEND', { idle: 1, onChange: (level) => level === 0 && this.clear(CTR_BIT.dma) });
    this.acknowledge = context.event('acknowledge', () => this.transfer());
  }

  reset(): void {
    // The processor weighs the flags and masks of STR itself.
    this.request.set(true);
    this.update();
  }

  signal(name: string): void {
    if (name !== SIGNALS.serialRead && name !== SIGNALS.serialWritten) this.update();
  }

  receive(data: unknown): void {
    const { core } = this;
    const { command, values } = checkedCommand(data);
    const [value] = values;
    const isWord = this.isSet(CTR_BIT.wordTransfers);
    if (command === 'write' || (command === 'write-high' && isWord)) core.set(IR, value);
    else if (command === 'write-high') core.set(IR, (core.get(IR) & 0xff) | (value << 8));
    else if (command === 'write-low') core.set(IR, (core.get(IR) & 0xff00) | value);
    else if (command === 'read' || (command === 'read-high' && isWord)) this.announce(core.get(OR), 4);
    else if (command === 'read-high') this.announce(core.get(OR) >> 8, 2);
    else if (command === 'read-low') this.announce(core.get(OR) & 0xff, 2);
    else if (command === 'dma-write') this.state.blocks.push({ words: values, length: values.length });
    else if (command === 'dma-read') this.state.blocks.push({ length: value });
    else this.takeOver(command, value);
    if (/^(read|write)(-high)?$/.test(command)) endTransfers(core, ENDED.parallel);
    this.update();
  }

  /** The program stands still for a cycle while the host has its bus. */
  private takeOver(register: 'control' | 'pc', value: number): void {
    const { core } = this;
    core.addCycles(1);
    if (register === 'control') {
      core.set(CTR, value & CTR_MASK);
      return;
    }
    core.pc = value + 1;
    core.set(REPEATING, 0);
    core.set(MASKS, core.get(MASKS) | (1 << GLOBAL_MASK_BIT));
  }

  private announce(value: number, digits: number): void {
    this.context.emit({ kind: 'read', value, line: hex(value, digits) });
  }

  private isSet(bit: number): boolean {
    return ((this.core.get(CTR) >> bit) & 1) === 1;
  }

  private update(): void {
    const { acknowledge } = this;
    const isRequesting = this.isSet(CTR_BIT.transferRequest);
    this.bitPin.drive(this.isSet(CTR_BIT.bitIo) ? undefined : 0);
    this.requestPin.drive(isRequesting ? 1 : 0);
    const busTransfers = this.isSet(CTR_BIT.wordTransfers) ? 1 : 2;
    if (!isRequesting || !this.isSet(CTR_BIT.dma) || this.state.blocks.length === 0) acknowledge.cancel();
    else if (acknowledge.at === Infinity) acknowledge.set(this.context.now + busTransfers * this.options.busCycles);
  }

  private clear(bit: number): void {
    this.core.set(CTR, this.core.get(CTR) & ~(1 << bit));
    this.update();
  }

  /** The last word comes with DEND, which may have ended the mode a moment before. */
  private acknowledged(): void {
    if (!this.isSet(CTR_BIT.dma) && this.endPin.level === 1) return;
    endTransfers(this.core, ENDED.parallel);
    this.clear(CTR_BIT.transferRequest);
  }

  /** TxAK, with DEND on the last word of a block. */
  private transfer(): void {
    const { core, state } = this;
    const [{ words, length }] = state.blocks;
    if (words) core.set(IR, words[state.transferred]);
    else this.announce(core.get(OR), 4);
    if (++state.transferred === length) {
      state.blocks.shift();
      state.transferred = 0;
      this.endPin.drive(0);
    }
    for (const level of [0, 1, undefined]) this.acknowledgePin.drive(level);
    this.endPin.drive(undefined);
  }
}

export const host = defineBuiltIn({
  summary:
    "The HSP's parallel port with a host and DMA controller on it, its interrupt logic, and the pins BIT, TXRQ, TXAK and DEND",
  options: OPTIONS,
  create: (context, options) => new Host(context, options),
});
