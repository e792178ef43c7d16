import { InputError } from '../../errors.ts';
import type { Board } from '../core/board.ts';
import type { BoardOutput } from '../core/messages.ts';

interface Signal {
  id: string;
  /** The line that gives it a value. */
  format(value: number): string;
}

/** A board, or a recording of one. */
export interface VcdSource
  extends Pick<Board, 'spec' | 'pinNames' | 'analogueNames' | 'serialPorts' | 'pinLevel' | 'volts' | 'listen'> {
  machine: { readonly cycles: number };
  interruptLines: readonly { name: string; isRaised: boolean }[];
  /** It does not tell when an interrupt is taken. */
  omitsTaken?: boolean;
}

const FLUSH_CHARACTERS = 1 << 16;

const FORMATS = {
  'wire 1': (value: number) => `${value}`,
  'event 1': () => '1',
  'wire 8': (value: number) => `b${value.toString(2)} `,
  'real 64': (value: number) => `r${value} `,
};

/** Writes a board's pins, interrupts and serial output as a value change dump (IEEE 1364, section 18). */
export class VcdWriter {
  private readonly signals = new Map<string, Signal>();
  private readonly stopListening: () => void;
  private readonly unitsPerCycle: number;
  private readonly initial: string[] = [];
  private readonly chosen?: Set<string>;
  private text = '';
  private time: number;

  /** `chosen` has names of signals, in which `*` stands for any text. By default all are written. */
  constructor(
    private readonly board: VcdSource,
    private readonly write: (text: string) => void,
    chosen?: readonly string[],
  ) {
    this.chosen = chosen && choose(board, chosen);
    const { clock, name } = board.spec;
    const unit = Number.isInteger(1e9 / clock) || clock < 1e6 ? 'ns' : 'ps';
    this.unitsPerCycle = (unit === 'ns' ? 1e9 : 1e12) / clock;
    this.time = this.timeOf(board.machine.cycles);
    this.text = `$version Coresmith $end\n$timescale 1 ${unit} $end\n$scope module ${identifier(name)} $end\n`;
    const lines = new Map(board.interruptLines.map((line) => [line.name, line]));
    this.declare('pins', 'wire 1', board.pinNames, (pin) => board.pinLevel(pin));
    this.declare('analogue', 'real 64', board.analogueNames, (channel) => board.volts(channel));
    this.declare('interrupts', 'wire 1', [...lines.keys()], (line) => Number(lines.get(line)?.isRaised));
    if (!board.omitsTaken) this.declare('taken', 'event 1', [...lines.keys()]);
    this.declare('serial', 'wire 8', board.serialPorts, () => 0);
    this.text += `$upscope $end\n$enddefinitions $end\n#${this.time}\n$dumpvars\n${this.initial.join('')}$end\n`;
    this.stopListening = board.listen((output) => this.record(output));
  }

  /** Marks the end of the run, and writes what is left. */
  close(): void {
    this.stopListening();
    this.advance(this.board.machine.cycles);
    this.write(this.text);
  }

  private declare(scope: string, type: keyof typeof FORMATS, all: string[], initial?: (name: string) => number): void {
    const names = all.filter((name) => this.chosen?.has(name) ?? true);
    if (names.length === 0) return;
    this.text += `$scope module ${scope} $end\n`;
    for (const name of names) {
      const id = `_${this.signals.size.toString(36)}`;
      const signal = { id, format: (value: number) => `${FORMATS[type](value)}${id}\n` };
      this.signals.set(`${scope} ${name}`, signal);
      this.text += `$var ${type} ${id} ${identifier(name)} $end\n`;
      if (initial) this.initial.push(signal.format(initial(name)));
    }
    this.text += '$upscope $end\n';
  }

  private record(output: BoardOutput): void {
    const change = (scope: string, name: string, value: number) => {
      const signal = this.signals.get(`${scope} ${name}`);
      if (!signal) return;
      this.advance(output.cycle);
      this.text += signal.format(value);
    };
    if (output.type === 'pin') change('pins', output.name, output.level);
    else if (output.type === 'analogue') change('analogue', output.name, output.volts);
    else if (output.type === 'serial') change('serial', output.port, output.byte);
    else if (output.type === 'interrupt')
      change(output.change === 'taken' ? 'taken' : 'interrupts', output.name, Number(output.change !== 'lowered'));
    if (this.text.length < FLUSH_CHARACTERS) return;
    this.write(this.text);
    this.text = '';
  }

  private advance(cycle: number): void {
    const time = this.timeOf(cycle);
    if (time <= this.time) return;
    this.time = time;
    this.text += `#${BigInt(time)}\n`;
  }

  private timeOf(cycle: number): number {
    return Math.round(cycle * this.unitsPerCycle);
  }
}

function matches(name: string, pattern: string): boolean {
  const [first, ...others] = pattern.split('*');
  const last = others.pop();
  if (last === undefined) return name === first;
  let end = first.length;
  for (const part of others) {
    const found = name.indexOf(part, end);
    if (found < 0) return false;
    end = found + part.length;
  }
  return name.startsWith(first) && name.slice(end).endsWith(last);
}

function choose(board: VcdSource, patterns: readonly string[]): Set<string> {
  const lines = board.interruptLines.map(({ name }) => name);
  const all = [...board.pinNames, ...board.analogueNames, ...lines, ...board.serialPorts];
  return new Set(
    patterns.flatMap((pattern) => {
      const found = all.filter((name) => matches(name.toLowerCase(), pattern.trim().toLowerCase()));
      if (found.length > 0) return found;
      throw new InputError(`the board ${board.spec.name} has no signal "${pattern}"; it has ${all.join(', ')}`);
    }),
  );
}

/** Viewers take a dot for a step into a scope. */
function identifier(name: string): string {
  return name.replace(/\W/g, '_');
}
