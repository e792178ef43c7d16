// Dallas's DS1302: a calendar and 31 bytes of RAM behind three pins. It has a battery, so a reset leaves it alone.
import { InputError } from '../../../errors.ts';
import type { Device } from '../../core/device.ts';
import { type OptionValues, option } from '../../core/options.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import type { Pin } from '../../io/pins.ts';

const [SECONDS, MINUTES, HOURS, DATE, MONTH, WEEKDAY, YEAR, CONTROL, CHARGER] = [0, 1, 2, 3, 4, 5, 6, 7, 8];
/** The bits that each of those registers has. */
const MASKS = [0xff, 0x7f, 0xbf, 0x3f, 0x1f, 0x07, 0xff, 0x80, 0xff];
const COMMAND = { valid: 0x80, ram: 0x40, read: 0x01 } as const;
const [HALTED, PROTECTED, TWELVE_HOURS, AFTERNOON] = [0x80, 0x80, 0x80, 0x20];
const BURST = 31;
const RAM_BYTES = 31;
const DAY = 86_400;

const OPTIONS = {
  dataPin: option.text('Its I/O pin'),
  clockPin: option.text('Its SCLK pin'),
  enablePin: option.text('Its CE pin, once called RST'),
  time: option.withDefault(option.line('What it shows at power-up, from 2000 to 2099'), '2005-01-01 00:00:00'),
};

const toBcd = (value: number) => value + 6 * Math.floor(value / 10);
const fromBcd = (bcd: number) => bcd - 6 * (bcd >> 4);

function registersAt(name: string, text: string): number[] {
  const iso = text.replace(' ', 'T');
  const time = new Date(`${iso}Z`);
  if (!/^20\d\d-/.test(iso) || time.toJSON()?.slice(0, 19) !== iso)
    throw new InputError(`the time of ${name} must be like "2005-01-31 23:59:00", from 2000 to 2099`);
  const [year, month, date, hours, minutes, seconds] = iso.slice(2).split(/\D/).map(Number);
  return [...[seconds, minutes, hours, date, month, time.getUTCDay() + 1, year].map(toBcd), 0, 0x5c];
}

function addSeconds(clock: number[], seconds: number): void {
  const isTwelve = clock[HOURS] & TWELVE_HOURS;
  const hour = isTwelve
    ? (fromBcd(clock[HOURS] & 0x1f) % 12) + (clock[HOURS] & AFTERNOON ? 12 : 0)
    : fromBcd(clock[HOURS]);
  const total = 3600 * hour + 60 * fromBcd(clock[MINUTES]) + fromBcd(clock[SECONDS]) + seconds;
  const [days, hours] = [Math.floor(total / DAY), Math.floor(total / 3600) % 24];
  clock[SECONDS] = toBcd(total % 60);
  clock[MINUTES] = toBcd(Math.floor(total / 60) % 60);
  clock[HOURS] = isTwelve ? TWELVE_HOURS | (hours >= 12 ? AFTERNOON : 0) | toBcd(hours % 12 || 12) : toBcd(hours);
  // A date that is being set, a register at a time, may be impossible for a while.
  if (days === 0) return;
  const date = new Date(Date.UTC(2000 + fromBcd(clock[YEAR]), fromBcd(clock[MONTH]) - 1, fromBcd(clock[DATE]) + days));
  clock[DATE] = toBcd(date.getUTCDate());
  clock[MONTH] = toBcd(date.getUTCMonth() + 1);
  clock[YEAR] = toBcd(date.getUTCFullYear() % 100);
  clock[WEEKDAY] = ((clock[WEEKDAY] + days - 1) % 7) + 1;
}

/** `count` bits have been clocked in or out since CE rose, and `bytes` has those that came in. */
const noTransfer = () => ({ count: 0, bytes: [] as number[] });

class Ds1302 implements Device {
  /** The registers were right at the cycle `since`. */
  state = { clock: [] as number[], ram: [] as number[], since: 0, ...noTransfer() };
  readonly registers = [];
  private readonly data: Pin;
  private readonly enable: Pin;
  private readonly atPowerUp: number[];

  constructor(
    private readonly context: Services,
    options: OptionValues<typeof OPTIONS>,
  ) {
    this.atPowerUp = registersAt(context.name, options.time);
    this.data = context.pin(options.dataPin);
    this.enable = context.pin(options.enablePin, { onChange: () => this.restartTransfer() });
    context.pin(options.clockPin, { onChange: (level) => this.enable.level === 1 && this.edge(level === 1) });
  }

  reset(isPowerUp: boolean): void {
    if (!isPowerUp) return;
    const ram = new Array<number>(RAM_BYTES).fill(0);
    this.state = { clock: [...this.atPowerUp], ram, since: this.context.now, ...noTransfer() };
  }

  /** The time is taken as a transfer starts, so that a burst sees no carry. */
  private restartTransfer(): void {
    const { state, context } = this;
    Object.assign(state, noTransfer());
    this.data.drive(undefined);
    const seconds = Math.floor((context.now - state.since) / context.clockHz);
    state.since += seconds * context.clockHz;
    if (seconds > 0 && !(state.clock[SECONDS] & HALTED)) addSeconds(state.clock, seconds);
  }

  /** Bits come in on rising edges and go out on falling ones, the lowest first. */
  private edge(isRising: boolean): void {
    const { state } = this;
    const { count, bytes } = state;
    const isReading = count >= 8 && (bytes[0] & COMMAND.read) !== 0;
    if (isRising === isReading || (count >= 8 && !(bytes[0] & COMMAND.valid))) return;
    const index = count >> 3;
    if (isReading) this.data.drive((this.read(bytes[0], index - 1) >> (count & 7)) & 1);
    else if (index <= RAM_BYTES) bytes[index] = (bytes[index] ?? 0) | (this.data.level << (count & 7));
    state.count++;
    if (!isReading && index > 0 && index <= RAM_BYTES && state.count % 8 === 0) this.write(bytes[0], bytes.slice(1));
  }

  private read(command: number, index: number): number {
    const { ram, clock } = this.state;
    const address = (command >> 1) & 31;
    if (command & COMMAND.ram) return ram[address === BURST ? index % RAM_BYTES : address];
    return clock[address === BURST ? index % CHARGER : address] ?? 0;
  }

  /** `data` has all the bytes so far. A burst sets the clock only once all eight have come. */
  private write(command: number, data: number[]): void {
    const { ram, clock } = this.state;
    const address = (command >> 1) & 31;
    if (address !== BURST && data.length > 1) return;
    if (clock[CONTROL] & PROTECTED && (command & COMMAND.ram || address !== CONTROL)) return;
    if (command & COMMAND.ram) ram[address === BURST ? data.length - 1 : address] = data[data.length - 1];
    else if (address <= CHARGER) this.set(address, data[0]);
    else if (address === BURST && data.length === CHARGER) for (const entry of data.entries()) this.set(...entry);
  }

  private set(register: number, value: number): void {
    this.state.clock[register] = value & MASKS[register];
    if (register === SECONDS) this.state.since = this.context.now;
  }
}

export const ds1302 = defineBuiltIn({
  summary: "Dallas's DS1302 real-time clock, on three pins",
  options: OPTIONS,
  create: (context, options) => new Ds1302(context, options),
});
