import type { RegisterView } from '../../isa/public.ts';
import { describeInstruction } from '../../program/describe.ts';
import type { Target } from '../../program/start.ts';
import { printable } from '../../report/table.ts';
import { registerText } from '../describe.ts';

const CYCLE_COLUMNS = 10;
const INSTRUCTION_COLUMNS = 52;

/** Describes each instruction with the registers that it changed. Call `line` after every single step. */
export class InstructionTrace {
  private readonly registers: readonly RegisterView[];
  private values: number[];
  private instructions: number;

  constructor(private readonly target: Target) {
    this.registers = target.machine.cpu.registers.filter(({ name }) => name.toLowerCase() !== 'pc');
    this.values = this.read();
    this.instructions = target.machine.instructions;
  }

  /** It starts with the cycle on which the instruction ended. There is none if no instruction ran. */
  line(): string | undefined {
    const { machine } = this.target;
    if (machine.instructions === this.instructions) return undefined;
    const values = this.read();
    const changes = this.registers.flatMap((register, index) =>
      values[index] === this.values[index] ? [] : `${register.name}=${registerText(register, values[index])}`,
    );
    this.values = values;
    this.instructions = machine.instructions;
    const instruction = printable(describeInstruction(this.target, machine.core.instructionAddress));
    const cycle = `${machine.cycles}`.padStart(CYCLE_COLUMNS);
    return `${cycle}  ${instruction.padEnd(INSTRUCTION_COLUMNS)} ${changes.join(' ')}`.trimEnd();
  }

  private read(): number[] {
    return this.registers.map((register) => register.read(this.target.machine.core) >>> 0);
  }
}
