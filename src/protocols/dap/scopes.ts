// Scopes and variables. The protocol knows each list of them by a number, which holds until the machine moves.
import type { DebugProtocol } from '@vscode/debugprotocol';
import type { Variable } from '../../debug/answers.ts';
import type { FormatOptions } from '../../debug/c/format.ts';
import type { Session } from '../../debug/session.ts';
import { InputError } from '../../errors.ts';
import { hex } from '../../text/hex.ts';

interface Listing {
  frame: number;
  list(start: number, count: number, format: FormatOptions): (Variable & { listing?: Listing['list'] })[];
}

const SHORT = 12;
const plain = (name: string, value: string, expression?: string): Variable => ({ name, value, expression, parts: 0 });

export class Scopes {
  private listings: Listing[] = [];
  /** Numbers are not used again, so a stale one is refused and not misread. */
  private forgotten = 0;

  constructor(private readonly session: Session) {}

  forget(): void {
    this.forgotten += this.listings.length;
    this.listings = [];
  }

  of(frame: number): DebugProtocol.Scope[] {
    const { session } = this;
    const { board, program } = session.target;
    const scope = (
      name: string,
      list: Listing['list'],
      presentationHint?: string,
      expensive = false,
    ): DebugProtocol.Scope => ({
      ...{ name, presentationHint, expensive },
      variablesReference: this.number({ frame, list }),
    });
    const variables = () => session.variables(frame);
    return [
      scope('Locals', (_start, _count, format) => variables().locals(format), 'locals'),
      ...(program.debugInfo.length > 0
        ? [scope('Globals', (_start, _count, format) => variables().globals(format), undefined, true)]
        : []),
      scope('Registers', () => this.registers(frame), 'registers'),
      ...(board ? [scope('Devices', () => this.devices(), undefined, true)] : []),
    ];
  }

  variables(reference: number, start: number, count: number, inHex: boolean): DebugProtocol.Variable[] {
    const { frame, list } = this.listing(reference);
    return list(start, count, { most: SHORT, inHex }).map((variable) => this.translate(variable, frame));
  }

  /** What gives a variable that the client knows by its list and its name. */
  expressionOf(reference: number, name: string): { expression: string; frame: number } {
    const { frame, list } = this.listing(reference);
    const index = /^\[(\d+)\]$/.exec(name)?.[1];
    const { expression } =
      list(Number(index ?? 0), index ? 1 : Infinity, { most: 1 }).findLast((each) => each.name === name) ?? {};
    if (expression === undefined) throw new InputError(`there is no variable "${name}" there`);
    return { expression, frame };
  }

  translate(variable: ReturnType<Listing['list']>[number], frame: number): DebugProtocol.Variable {
    const { name, value, type, expression, address, parts, isArray } = variable;
    const unfolded: Listing['list'] = (start, count, format) =>
      this.session.variables(frame).parts(expression ?? '', start, count, format);
    const list = variable.listing ?? (parts > 0 ? unfolded : undefined);
    return {
      ...{ name, value, type, evaluateName: expression },
      variablesReference: list ? this.number({ frame, list }) : 0,
      indexedVariables: isArray && parts > 0 ? parts : undefined,
      memoryReference: address === undefined ? undefined : hex(address),
    };
  }

  private registers(frame: number): ReturnType<Listing['list']> {
    const { cycles, instructions } = this.session.status();
    const registers = this.session.registers(frame).map(({ name, bits, value, flags }) => ({
      ...plain(name, hex(value, Math.ceil(bits / 4)), `$${name}`),
      address: flags ? undefined : value,
      listing: flags && (() => bitsOf(value, flags, (flag) => `$${flag}`)),
    }));
    return [...registers, plain('cycles', `${cycles}`), plain('instructions', `${instructions}`)];
  }

  private devices(): ReturnType<Listing['list']> {
    const all = this.session.target.board?.registers ?? [];
    const registersOf = (device: string | undefined) =>
      all.flatMap(({ name, address, size, flags, peek, device: owner }) => {
        if (owner !== device) return [];
        const value = peek();
        const expression = `${size === 1 ? 'byte' : size === 2 ? 'word' : 'long'}[${hex(address)}]`;
        return {
          ...plain(name, hex(value, 2 * size), expression),
          address,
          listing: flags?.some(Boolean) ? () => bitsOf(value, flags) : undefined,
        };
      });
    const devices = [...new Set(all.map(({ device }) => device))];
    return devices.map((device) => ({ ...plain(device ?? 'not modelled', ''), listing: () => registersOf(device) }));
  }

  private number(listing: Listing): number {
    return this.forgotten + this.listings.push(listing);
  }

  private listing(reference: number): Listing {
    const listing = this.listings[reference - 1 - this.forgotten];
    if (!listing) throw new InputError(`there are no variables with the number ${reference} at this stop`);
    return listing;
  }
}

function bitsOf(
  value: number,
  flags: readonly (string | undefined)[],
  expressionOf?: (flag: string) => string,
): Variable[] {
  return flags
    .flatMap((flag, bit) => (flag ? plain(flag, `${(value >>> bit) & 1}`, expressionOf?.(flag)) : []))
    .reverse();
}
