import type { Device, IoRegister } from '../../core/device.ts';
import type { InterruptLine } from '../../core/interrupts.ts';
import { type OptionValues, option } from '../../core/options.ts';
import type { Ports, PortTable } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import { refuseEmptyRom } from './empty-rom.ts';
import { applyWaitControl } from './external-bus.ts';
import { ExternalInterrupts, NMI_INPUT } from './external-interrupts.ts';
import { pinList } from './options.ts';
import { Power, settlingCycles } from './power.ts';

const SYSCR = { SSBY: 0x80, XRST: 0x08, NMIEG: 0x04, RAME: 0x01 };
/** NMI and IRQ0 to IRQ2 end software standby. */
const LAST_WAKING_VECTOR = 6;

const OPTIONS = {
  irqPins: pinList('IRQ0 upwards', 8),
  mode: option.withDefault(option.integer('The mode pins', 1, 3), 2),
};

const PORTS = {
  nmi: NMI_INPUT,
  watchdogReset: { input: 'pulse', about: 'The watchdog causes the coming reset, which XRST then shows' },
  clockSelect: { output: 'level', count: 2, about: 'ICKS0 and ICKS1 of STCR, for the 8-bit timers' },
} as const satisfies PortTable;

const initialState = () => ({ wscr: 0x08, stcr: 0, syscr: 0x09, isWatchdogReset: false });

class System300 implements Device {
  state = initialState();
  readonly registers: IoRegister[];
  private readonly external: ExternalInterrupts;
  private readonly power: Power;

  constructor(
    private readonly context: Services<Ports<typeof PORTS>>,
    { irqPins, mode }: OptionValues<typeof OPTIONS>,
  ) {
    const external = new ExternalInterrupts(context, { nmiVector: 3, irqVector: 4, irqPins });
    this.external = external;
    refuseEmptyRom(context);
    const standby = {
      isSelected: () => (this.state.syscr & SYSCR.SSBY) !== 0,
      wakes: ({ vector }: InterruptLine) => vector <= LAST_WAKING_VECTOR,
      settlingCycles: () => settlingCycles(this.state.syscr),
    };
    this.power = new Power(context, standby, {
      request: (line) => ({ vector: line.vector, level: 0, nonMaskable: line === external.nmi }),
    });
    const { watchdogReset, clockSelect } = context.ports;
    watchdogReset.listen(() => (this.state.isWatchdogReset = true));
    for (const [bit, output] of clockSelect.entries()) output.follow(() => ((this.state.stcr >> bit) & 1) === 1);
    const unused = 0xff & (0xff << irqPins.length);
    const irqMask = (key: 'onEdge' | 'enabled') => ({
      peek: () => external.state[key] | unused,
      write: (value: number) => external.set({ [key]: value & ~unused }),
    });
    this.registers = [
      {
        name: 'WSCR',
        offset: 0,
        bits: '- - CKDBL - WMS1 WMS0 WC1 WC0',
        peek: () => this.state.wscr,
        write: (value) => {
          if (value & 0x20) context.unmodelled("halving the modules' clock");
          this.state.wscr = value;
          this.restored();
        },
      },
      {
        name: 'STCR',
        offset: 1,
        bits: '- - - - - MPE ICKS1 ICKS0',
        peek: () => this.state.stcr | 0xf8,
        write: (value) => {
          this.state.stcr = value & 7;
          for (const output of clockSelect) output.update();
        },
      },
      {
        name: 'SYSCR',
        offset: 2,
        bits: 'SSBY STS2 STS1 STS0 XRST NMIEG - RAME',
        peek: () => this.state.syscr,
        write: (value) => this.writeSystem(value),
      },
      { name: 'MDCR', offset: 3, bits: '- - - - - - MDS1 MDS0', peek: () => 0xe4 | mode },
      { name: 'ISCR', offset: 4, ...irqMask('onEdge') },
      { name: 'IER', offset: 5, ...irqMask('enabled') },
    ];
  }

  reset(): void {
    const { isWatchdogReset } = this.state;
    this.state = initialState();
    if (isWatchdogReset) this.state.syscr &= ~SYSCR.XRST;
    this.power.reset();
    this.external.reset();
    this.restored();
  }

  signal(name: string): void {
    this.power.signal(name);
  }

  restored(): void {
    applyWaitControl(this.context.memoryMap, this.state.wscr);
  }

  private writeSystem(value: number): void {
    if (!(value & SYSCR.RAME)) this.context.unmodelled('turning off the on-chip RAM');
    this.state.syscr = (value & ~SYSCR.XRST) | (this.state.syscr & SYSCR.XRST);
    this.external.set({ nmiOnRise: (value & SYSCR.NMIEG) !== 0 });
  }
}

export const system300 = defineBuiltIn({
  summary: 'The interrupt controller, wait states and system control of an H8/300, from WSCR to IER',
  options: OPTIONS,
  ports: PORTS,
  create: (context, options) => new System300(context, options),
});
