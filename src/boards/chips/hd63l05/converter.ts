import { VECTORS } from '../../../cpus/m6805/interrupts.ts';
import { InputError } from '../../../errors.ts';
import type { Device, IoRegister } from '../../core/device.ts';
import { type OptionValues, option } from '../../core/options.ts';
import type { Ports } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import { controlRegister, type Fields, ioTable } from './control-register.ts';
import { CLOCKED_PORTS, type SystemControl } from './system.ts';

/** The manual allows 2 to 4 ms for a conversion, and at most 60 µs for a comparison. */
const CONVERSION_SECONDS = 3e-3;
const COMPARISON_SECONDS = 60e-6;
const BITS = 8;

const OPTIONS = {
  vrl: option.withDefault(option.number('The low reference, in volts', 0, 6), 0),
  vrh: option.withDefault(option.number('The high reference, in volts', 0, 6), 2.56),
};

const resetState = () => ({
  control: { ADINT: 0, ADMASK: 1, ADCNV: 0, ADPROGRAM: 0, ADCOMP: 0, ADMPX: 0 } as Fields<'ADCTRL'>,
  data: 0,
  /** When the work under way ends, in cycles outside standby. */
  endsAt: 0,
});

class Converter implements Device {
  state = resetState();
  readonly registers: IoRegister[];
  private readonly request;
  private readonly converted;
  private readonly channels;
  private system!: SystemControl;

  constructor(
    private readonly context: Services<Ports<typeof CLOCKED_PORTS>>,
    private readonly references: OptionValues<typeof OPTIONS>,
  ) {
    if (references.vrh <= references.vrl) throw new InputError('vrh must be above vrl');
    const table = ioTable(context);
    this.request = context.interrupt('adc', VECTORS.adc);
    this.converted = context.event('converted', () => this.finish());
    this.channels = Array.from({ length: 8 }, (_, index) => context.analogue(`CH${index + 1}`));
    const writeData = (byte: number) => {
      this.state.data = byte;
    };
    this.registers = [
      { name: 'ADDATA', offset: table.ADDATA, peek: () => this.state.data, write: writeData },
      controlRegister(
        table,
        'ADCTRL',
        () => this.control,
        (fields) => this.writeControl(fields),
      ),
    ];
  }

  reset(): void {
    this.system = this.context.ports.system.target;
    this.system.listeners.add(this.update);
    this.system.dividerListeners.add(this.restartBit);
    this.state = resetState();
  }

  view() {
    return { kind: 'converter', ...this.references };
  }

  /** In programmed mode the comparator follows its input, with or without CNV. */
  private get control(): Fields<'ADCTRL'> {
    const { control, data } = this.state;
    return control.ADPROGRAM ? { ...control, ADCOMP: this.steps > data ? 1 : 0 } : control;
  }

  private get steps(): number {
    const { vrl, vrh } = this.references;
    // Rounded, so that 1.16 V is not taken for a hair less.
    return Math.round((256e6 * (this.channels[this.state.control.ADMPX].volts - vrl)) / (vrh - vrl)) / 1e6;
  }

  /** The time base's divider clocks a conversion, so resetting it loses the time spent on the present bit. */
  private readonly restartBit = (): void => {
    const { state, context } = this;
    if (!state.control.ADCNV || state.control.ADPROGRAM) return;
    const now = context.now - this.system.state.slow.lost;
    const bitCycles = (CONVERSION_SECONDS * context.clockHz) / BITS;
    state.endsAt = now + Math.floor(Math.ceil((state.endsAt - now) / bitCycles) * bitCycles);
    this.update();
  };

  /** Writing 1 to a running conversion, as BSET and BCLR do, leaves it running; writing 0 abandons it. */
  private writeControl(fields: Fields<'ADCTRL'>): void {
    const { state, context } = this;
    if (fields.ADCNV && !state.control.ADCNV) {
      const seconds = fields.ADPROGRAM ? COMPARISON_SECONDS : CONVERSION_SECONDS;
      state.endsAt = context.now - this.system.state.slow.lost + Math.round(seconds * context.clockHz);
      if (!fields.ADPROGRAM) state.data = 0;
    }
    fields.ADINT &= state.control.ADINT;
    fields.ADCOMP = this.control.ADCOMP;
    state.control = fields;
    this.update();
  }

  private finish(): void {
    const { state } = this;
    const { control } = state;
    if (!control.ADPROGRAM) state.data = Math.max(0, Math.min(255, Math.floor(this.steps)));
    control.ADCNV = 0;
    control.ADINT = 1;
    this.update();
  }

  private readonly update = (): void => {
    const { control, endsAt } = this.state;
    const { isInStandby, slow } = this.system.state;
    this.request.set(control.ADINT === 1 && control.ADMASK === 0);
    this.converted.set(control.ADCNV && !isInStandby ? endsAt + slow.lost : Infinity);
  };
}

export const converter = defineBuiltIn({
  summary: "The HD63L05's 8-bit A/D converter and comparator, with inputs CH1 to CH8",
  options: OPTIONS,
  ports: CLOCKED_PORTS,
  create: (context, options) => new Converter(context, options),
});
