// What a number may stand for: a string, a function or an object.
import { Mark } from '../../analysis/areas.ts';
import { LOWEST_LIKELY_ADDRESS } from '../../analysis/operands.ts';
import type { Routine } from '../lift/routine.ts';
import type { Target } from '../target.ts';
import type { DataObject, Objects } from '../types/objects.ts';

const LONGEST_STRING = 500;
/** A shorter function may have no room for the jump that keeps its address good once it is replaced. */
const SHORTEST_NAMED_FUNCTION = 6;

export class Constants {
  private readonly symbols: ReadonlySet<number>;

  constructor(
    private readonly target: Target,
    private readonly objects: Objects,
    private readonly routines: ReadonlyMap<number, Routine>,
  ) {
    this.symbols = new Set(
      target.analysis.image.symbols.filter(({ kind }) => kind === 'object').map(({ value }) => value),
    );
  }

  /** A round number is likelier a size. */
  private mayBeAddress(number: number): boolean {
    return (
      number >= LOWEST_LIKELY_ADDRESS &&
      number % 100 !== 0 &&
      (number & (number - 1)) !== 0 &&
      (number & (number + 1)) !== 0
    );
  }

  isAddress(number: number): boolean {
    return this.mayBeAddress(number) && (this.objectAt(number) ?? this.stringAt(number)) !== undefined;
  }

  functionAt(number: number): Routine | undefined {
    const routine = this.mayBeAddress(number) && this.target.convention ? this.routines.get(number) : undefined;
    return routine && routine.found.size >= SHORTEST_NAMED_FUNCTION ? routine : undefined;
  }

  objectAt(number: number): DataObject | undefined {
    const object = this.mayBeAddress(number) ? this.objects.containing(number) : undefined;
    // In a ROM nearly every number is the address of something.
    const isSure =
      this.symbols.has(number) ||
      object?.declared !== undefined ||
      (object !== undefined && !/^(data|table|str)_[\da-f]+$/.test(object.name));
    return object?.start === number && isSure ? object : undefined;
  }

  /** A literal is a copy, so it cannot stand for what is written or has a name of its own. */
  stringAt(address: number): string | undefined {
    const { areas, declarations } = this.target.analysis;
    const section = areas.at(address)?.section;
    if (!section || areas.markAt(areas.itemStart(address)) !== Mark.Text || (section.writable && !section.executable))
      return undefined;
    if (this.symbols.has(this.objects.containing(address)?.start ?? -1) || declarations.variables.has(address))
      return undefined;
    if (!this.objects.names.has(address) && !this.mayBeAddress(address)) return undefined;
    let text = '';
    for (let at = address; text.length < LONGEST_STRING; at++) {
      const code = areas.peek(at, 1) ?? 0xff;
      if (code === 0) return text || undefined;
      if (code > 0x7e || (code < 0x20 && code !== 9 && code !== 10 && code !== 13)) break;
      text += String.fromCharCode(code);
    }
    return undefined;
  }
}

export const literalOf = (text: string) => JSON.stringify(text).replace(/\?(?=\?)/g, '?\\');
