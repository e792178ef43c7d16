// The debugger's words, which the monitor and the workbench share.
import type { SourceLine } from '../image/image.ts';
import { lineAt } from '../image/symbols.ts';
import { describeAddress, describeFault } from '../program/describe.ts';
import type { Target } from '../program/start.ts';
import { hex, hexDigits } from '../text/hex.ts';
import type { Halt } from './halt.ts';
import type { SourcePlace, Trap } from './traps.ts';

export function registerText({ bits }: { bits: number }, value: number): string {
  return hexDigits(value, Math.ceil(bits / 4));
}

export function sourceLineOf({ program }: Target, codeAddress: number): SourceLine | undefined {
  const address = codeAddress * program.cpu.encoding.bytesPerAddress;
  return lineAt(program.debugInfoAt(address)?.statements ?? program.lines, address);
}

export function placeOf(target: Target, codeAddress: number): SourcePlace | undefined {
  const row = sourceLineOf(target, codeAddress);
  return row && { file: row.file, line: row.line };
}

export function describeData({ program }: Target, address: number): string {
  const symbol = program.symbols.describe(address);
  return hex(address, Math.ceil(program.cpu.addressBits / 4)) + (symbol ? ` <${symbol}>` : '');
}

/** Such as `(interrupt TXI)`, or by its vector where the board has no one name for it. */
export function describeInterrupt({ board }: Target, vector: number): string {
  const lines = board?.interruptLines.filter((line) => line.vector === vector) ?? [];
  return `(interrupt ${lines.length === 1 ? lines[0].name : vector})`;
}

export function describeTrap(target: Target, trap: Trap): string {
  const condition = trap.condition ? ` if ${trap.condition}` : '';
  if (trap.kind === 'break') {
    const others = trap.addresses.length > 1 ? ` and ${trap.addresses.length - 1} more` : '';
    return `breakpoint ${trap.id} at ${describeAddress(target, trap.address)}${others}${condition}`;
  }
  const bytes = trap.size === 1 ? '1 byte' : `${trap.size} bytes`;
  return `${trap.kind} watchpoint ${trap.id} on ${bytes} at ${describeData(target, trap.address)}${condition}`;
}

/** Nothing, if it went as far as it was asked to. */
export function describeHalt(target: Target, halt: Halt): string | undefined {
  switch (halt.reason) {
    case 'exit':
      return `the program ended with status ${halt.status}`;
    case 'fault':
      return describeFault(target, halt);
    case 'limit':
      return `stopped at the limit, after ${target.machine.cycles} cycles`;
    case 'asleep':
      return 'the processor sleeps, and nothing is due to wake it';
    case 'paused':
      return 'paused';
    case 'start-of-history':
      return 'this is the start of history';
    case 'breakpoint':
      return `breakpoint ${halt.trap.id}`;
    case 'watchpoint': {
      const place = describeData(target, halt.trap.address);
      return `watchpoint ${halt.trap.id}: a ${halt.kind} of ${place} by ${describeAddress(target, halt.by)}`;
    }
    case 'arrived':
      return undefined;
  }
}
