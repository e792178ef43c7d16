// A name that is exported can never be taken back, so adding one takes a line here and in docs/library.md.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as library from '../src/index.ts';
import * as isa from '../src/isa/public.ts';

const VALUES = `AssemblyError DEFAULT_DESIGNS DESIGNS Firmware InputError Simulation SimulationError arrayCost
  assemble builtInBoard countInput defineDesign defineDevice disassemble loadCpu openTrace option priceStudy
  readBoardFile readImage readTableFile registerCpu registerDevice study studyCsv studyHtml studyText traceProgram
  writeImage`;
const TYPES = `ArrayCost ArrayShape AssembleOptions Assembly AssemblyInput BlockInfo BoardSpec CallOptions CallResult
  CountOptions Cpu Design Device DeviceContext DeviceSpec DeviceType Diagnostic DisassembleOptions DisplayCell
  DisplayView FirmwareOptions FunctionInfo FunctionMatch Hardware Image ImageFormat ImageSymbol InputCounts IoRegister
  Model OutputFormat PatchRequest Place PriceOptions ProgramOptions ReadOptions ReferenceBatch ReferenceInfo
  ReferenceSink ReferenceSource Rows Section SimulationOptions Study StudyOptions StudyResult TraceEvent`;
const ISA_VALUES = `CONDITIONS INTERRUPTS_HELD IN_SLOT InputError PC SHIFTS SLOT_TARGET StateLayout add alias asTerm
  behaviourOf binary carryInto checkDescription decode either exactly flagsView form hex hexDigits
  integer lowMask mode modes names operandValues packFlags pcView registerList registers relative
  signAndZero signExtend signed subtract unpackFlags unsigned value vectorTable viewOf`;
const ISA_TYPES = `AccessFault AccessSize BusTiming CTypes CallingConvention Cells Core Cpu CustomOperand Datapath
  Encoding Flags Form GdbLayout GdbRegister Instruction InterruptRequest JumpTable Mode ModeTable
  NamedOperand NumberOperand NumberOptions Operands Peek Place Register RegisterView RelocationType
  Routine Shift SourceConventions StatusLayout Sum Term TermOperand Value`;

const words = (text: string) => text.split(/\s+/);

test.each([
  ['src/index.ts', library, VALUES, TYPES],
  ['src/isa/public.ts', isa, ISA_VALUES, ISA_TYPES],
])('%s exports what it has promised', (path, module, values, types) => {
  expect(Object.keys(module).sort()).toEqual(words(values));
  const lists = [...readFileSync(path, 'utf8').matchAll(/^export (?:type )?\{([^}]*)\}/gm)].map(([, list]) => list);
  const exported = lists.join().match(/\w+(?=\s*(?:,|$))/g) ?? [];
  expect(exported.filter((name) => !(name in module)).sort()).toEqual(words(types));
  const manual = readFileSync('docs/library.md', 'utf8');
  expect(words(values).filter((name) => !new RegExp(`\`${name}\\b`).test(manual))).toEqual([]);
});

test.each(['cris', 'h8-300h'])('an image that the library assembles for the %s loads as ELF', async (name) => {
  const { image } = library.assemble(await library.loadCpu(name), [{ name: 'a.s', source: ' nop\n' }]);
  const elf = Buffer.from(library.writeImage(image, 'elf'));
  // EI_DATA and e_machine, as ELF assigns them.
  expect([elf[5], elf.toString('hex', 18, 20)]).toEqual(name === 'cris' ? [1, '4c00'] : [2, '002e']);
});
