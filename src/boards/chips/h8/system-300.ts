import { type Device, type DeviceContext, defineDevice, type IoRegister } from '../../core/device.ts';
import { type OptionValues, option } from '../../core/options.ts';
import { applyWaitControl } from './external-bus.ts';
import { ExternalInterrupts } from './external-interrupts.ts';
import { pinList } from './options.ts';

const SYSCR = { SSBY: 0x80, XRST: 0x08, NMIEG: 0x04, RAME: 0x01 };

const OPTIONS = {
  irqPins: pinList('IRQ0 upwards', 8),
  timers: pinList('The 8-bit timers whose clocks STCR chooses, from bit 0', 2),
  mode: option.withDefault(option.integer('The mode pins', 1, 3), 2),
};

const initialState = () => ({ wscr: 0x08, stcr: 0, syscr: 0x09, isWatchdogReset: false });

class System300 implements Device {
  state = initialState();
  readonly registers: IoRegister[];
  private readonly external: ExternalInterrupts;

  constructor(
    private readonly context: DeviceContext,
    { irqPins, timers, mode }: OptionValues<typeof OPTIONS>,
  ) {
    const external = new ExternalInterrupts(context, { nmiVector: 3, irqVector: 4, irqPins });
    this.external = external;
    context.controlInterrupts({
      request: (line) => ({ vector: line.vector, level: 0, nonMaskable: line === external.nmi }),
    });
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
          for (const [bit, name] of timers.entries())
            context.device(name)?.signal?.('other dividers', (value >> bit) & 1);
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
    this.external.reset();
    this.restored();
  }

  restored(): void {
    applyWaitControl(this.context.machine, this.state.wscr);
  }

  signal(name: string): void {
    if (name === 'nmi') this.external.nmi.set(true);
    if (name === 'watchdog reset') this.state.isWatchdogReset = true;
  }

  private writeSystem(value: number): void {
    if (value & SYSCR.SSBY) this.context.unmodelled('software standby');
    if (!(value & SYSCR.RAME)) this.context.unmodelled('turning off the on-chip RAM');
    this.state.syscr = (value & ~SYSCR.XRST) | (this.state.syscr & SYSCR.XRST);
    this.external.set({ nmiOnRise: (value & SYSCR.NMIEG) !== 0 });
  }
}

export const system300 = defineDevice({
  summary: 'The interrupt controller, wait states and system control of an H8/300, from WSCR to IER',
  options: OPTIONS,
  create: (context, options) => new System300(context, options),
});
