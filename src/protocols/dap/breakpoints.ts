// Each request replaces all the breakpoints of its kind, or of its file.
import type { DebugProtocol } from '@vscode/debugprotocol';
import { placeOf } from '../../debug/describe.ts';
import type { Session } from '../../debug/session.ts';
import type { Trap } from '../../debug/traps.ts';
import { InputError } from '../../errors.ts';
import { hex } from '../../text/hex.ts';
import type { Arguments } from '../arguments.ts';

const ACCESS_KINDS = { read: 'read', write: 'write', readWrite: 'access' } as const;

export class Breakpoints {
  private readonly groups = new Map<string, number[]>();

  constructor(
    private readonly session: Session,
    /** What the client calls the first line of a file. */
    private readonly firstLine: number,
  ) {}

  /** The protocol's reason for a stop at one of them. */
  reasonFor(id: number): string {
    const [group] = [...this.groups].find(([, ids]) => ids.includes(id)) ?? [];
    return group && ['function', 'instruction', 'data'].includes(group) ? `${group} breakpoint` : 'breakpoint';
  }

  onLines(given: Arguments) {
    const source = given.part('source');
    const file = source.optional('path', 'string') ?? source.required('name', 'string');
    return this.replace(`file ${file}`, given, (each, condition) => {
      const line = each.required('line', 'number') + 1 - this.firstLine;
      return this.session.addBreakpoint(`${file}:${line}`, condition);
    });
  }

  onFunctions(given: Arguments) {
    return this.replace('function', given, (each, condition) =>
      this.session.addBreakpoint(each.required('name', 'string'), condition),
    );
  }

  onInstructions(given: Arguments) {
    const { bytesPerAddress } = this.session.target.machine.cpu.encoding;
    return this.replace('instruction', given, (each, condition) =>
      this.session.addBreakpoint(Math.floor(each.address('instructionReference') / bytesPerAddress), condition),
    );
  }

  /** A data id is an address, a size and a frame. */
  dataInfo(expression: string, frame: number): DebugProtocol.DataBreakpointInfoResponse['body'] {
    try {
      const { address, size } = this.session.locateObject(expression, frame);
      return {
        dataId: `${hex(address)}/${size}/${frame}`,
        description: expression,
        accessTypes: ['read', 'write', 'readWrite'],
      };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { dataId: null, description: error.message };
    }
  }

  onData(given: Arguments) {
    return this.replace('data', given, (each, condition) => {
      const id = each.required('dataId', 'string');
      const [, address, size, frame] = (/^(0x[\da-f]{1,8})\/(\d+)\/(\d+)$/.exec(id) ?? []).map(Number);
      const access = each.optional('accessType', 'string') ?? 'write';
      if (address === undefined || !Object.hasOwn(ACCESS_KINDS, access))
        throw new InputError(`"${id}" with "${access}" is no data breakpoint`);
      const depth = (this.session.knownFrames(frame + 1)?.length ?? 1) - 1;
      return this.session.addWatchpoint(
        ACCESS_KINDS[access as keyof typeof ACCESS_KINDS],
        address,
        size,
        condition,
        condition ? depth : 0,
      );
    });
  }

  private replace(group: string, given: Arguments, add: (each: Arguments, condition?: string) => Trap) {
    const { session } = this;
    const wanted = given.each('breakpoints');
    for (const id of this.groups.get(group) ?? []) session.removeTrap(id);
    const breakpoints = wanted.map((each): DebugProtocol.Breakpoint => {
      try {
        const trap = add(each, each.optional('condition', 'string')?.trim() || undefined);
        if (trap.kind !== 'break') return { id: trap.id, verified: true };
        const line = trap.place?.line ?? placeOf(session.target, trap.address)?.line;
        const instructionReference = hex(trap.address * session.target.machine.cpu.encoding.bytesPerAddress);
        return { id: trap.id, verified: true, line: line && line - 1 + this.firstLine, instructionReference };
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        return { verified: false, message: error.message };
      }
    });
    this.groups.set(
      group,
      breakpoints.flatMap(({ id }) => id ?? []),
    );
    return { breakpoints };
  }
}
