// Changes a copy of an image: code at an address, or a function by a compiled one.

import type { Analysis } from '../analysis/analyse.ts';
import { Mark } from '../analysis/areas.ts';
import { Stepper } from '../analysis/flow/step.ts';
import { cNamesOf, type FoundFunction, functionsOf } from '../analysis/functions.ts';
import { storeNumber } from '../assembler/output/numbers.ts';
import { Decompiler } from '../decompiler/decompile.ts';
import { Target } from '../decompiler/target.ts';
import { InputError } from '../errors.ts';
import type { Image, ImageSymbol } from '../image/image.ts';
import { plainSection } from '../image/sections.ts';
import type { Cpu } from '../isa/cpu.ts';
import { decode, unitReader } from '../isa/decoder.ts';
import { type AssembleOptions, type AssemblyInput, assemble, tryAssemble } from '../linker/assemble.ts';
import { hex } from '../text/hex.ts';
import { freeSpace, type Range } from './free-space.ts';

/** How assembly languages write a jump to an address. The first that does so on this processor is used. */
const JUMPS = ['jmp @', 'jump ', 'jmp ', 'pjmp @'];

const LONGEST_JUMP = 6;
const NEW = '.new';

/** Pointers in the image hold a function's old address, so the new code must take that one too. A jump leads on from there. */
function referringToOld(input: AssemblyInput, names: ReadonlySet<string>): AssemblyInput {
  if (!('object' in input)) return input;
  const isMoved = ({ name, section }: ImageSymbol) => names.has(name) && typeof section === 'number';
  const { symbols } = input.object;
  const references = symbols.map(
    (each): ImageSymbol => (isMoved(each) ? { ...each, value: 0, section: 'undefined', binding: 'global' } : each),
  );
  const definitions = symbols.filter(isMoved).map((each) => ({ ...each, name: each.name + NEW }));
  return { ...input, object: { ...input.object, symbols: [...references, ...definitions] } };
}

export class Patcher {
  readonly image: Image;
  /** What was done, a sentence for each change. */
  readonly notes: string[] = [];
  private readonly cpu: Cpu;
  private readonly written: Range[] = [];
  private readonly cNames: Map<number, string>;
  private readonly symbols: Record<string, number> = Object.create(null);

  constructor(
    private readonly analysis: Analysis,
    private readonly options: Pick<AssembleOptions, 'readFile' | 'libraries' | 'libraryFolders'> & {
      force?: boolean;
      free?: Range;
    },
  ) {
    const { image, areas, labels } = analysis;
    if (image.relocatable || analysis.nodes.size === 0) throw new InputError('there is no linked code to patch');
    this.cpu = areas.cpu;
    this.image = {
      ...image,
      symbols: [...image.symbols],
      sections: image.sections.map((each) => ({ ...each, bytes: each.bytes && Uint8Array.from(each.bytes) })),
    };
    this.cNames = cNamesOf(analysis);
    const add = (name: string, address: number) =>
      Object.assign(this.symbols, { [name]: address / this.cpu.encoding.bytesPerAddress });
    for (const { name, value, section } of image.symbols) if (section !== 'undefined') add(name, value);
    for (const [address, name] of labels.all()) add(name, address);
    for (const address of this.cNames.keys()) add(this.symbolOf(address), address);
  }

  /** Source that ends within an instruction is padded to its end. */
  assembleAt(address: number, input: AssemblyInput): void {
    const { areas, findings, labels } = this.analysis;
    const { force } = this.options;
    const sections = this.link([input], address).sections.filter(({ allocated, size }) => allocated && size > 0);
    if (sections.length !== 1 || sections[0].address !== address || !sections[0].bytes)
      throw new InputError(`${input.name} must give one run of bytes, with no address of its own`);
    const bytes = [...this.unpadded(sections[0].bytes, input, address)];
    const isInCode = (at: number) =>
      areas.markAt(at) === Mark.Inside && areas.markAt(areas.itemStart(at)) === Mark.Code;
    const refuse = (what: string) => new InputError(`the patch at ${hex(address)} ${what}; --force allows that`);
    if (isInCode(address) && !force) throw refuse(`starts inside the instruction at ${hex(areas.itemStart(address))}`);
    for (let at = address + 1; at < address + bytes.length && !force; at++) {
      const isData = (areas.markAt(at) ?? Mark.Unknown) > Mark.Code && areas.markAt(address) === Mark.Code;
      if (findings.entries.has(at) || isData) throw refuse(`runs into ${labels.get(at) ?? `the data at ${hex(at)}`}`);
    }
    const size = bytes.length;
    while (isInCode(address + bytes.length) && !force) bytes.push(...(this.bytesOf('nop', address) ?? [0]));
    this.write(address, bytes);
    this.notes.push(
      `${size} bytes at ${hex(address)}${bytes.length > size ? `, and ${bytes.length - size} of NOP` : ''}`,
    );
  }

  /** Links the objects into free space, and leads each of these functions to the one of its name there. */
  replace(addresses: readonly number[], inputs: readonly AssemblyInput[]): void {
    const functions = new Map(functionsOf(this.analysis).map((each) => [each.address, each]));
    const withJumps = addresses.filter((address) => (functions.get(address)?.size ?? 0) >= LONGEST_JUMP);
    const objects = inputs.map((input) => referringToOld(input, new Set(withJumps.map((each) => this.symbolOf(each)))));
    const extent = ({ sections }: Image) =>
      Math.max(0, ...sections.filter(({ allocated }) => allocated).map(({ address, size }) => address + size));
    const trial = freeSpace(this.analysis, 1, this.written, this.options.free).start;
    const { start, isNew } = freeSpace(
      this.analysis,
      extent(this.link(objects, trial)) - trial,
      this.written,
      this.options.free,
    );
    const linked = this.link(objects, start);
    const bytes = new Uint8Array(extent(linked) - start);
    for (const section of linked.sections.filter(({ allocated, size }) => allocated && size > 0)) {
      if (section.writable && !isNew && !this.options.force)
        throw new InputError(
          `the new code has variables in ${section.name}, which cannot go into ROM; --force allows that`,
        );
      bytes.set(section.bytes ?? [], section.address - start);
    }
    if (isNew) this.image.sections.push({ ...plainSection('.patch', { address: start, bytes }), alignment: 4 });
    else this.write(start, bytes);
    const target = new Target(this.analysis);
    const isHandWritten = (address: number) =>
      functions.has(address) && !target.isCompiled(functions.get(address) as FoundFunction);
    const decompiler =
      addresses.some(isHandWritten) && objects.some((each) => 'object' in each)
        ? new Decompiler(this.analysis)
        : undefined;
    for (const address of addresses) {
      const old = functions.get(address);
      if (!old) throw new InputError(`no function starts at ${hex(address)}`);
      const names = [this.symbolOf(address) + NEW, this.symbolOf(address), old.name];
      const symbol = linked.symbols.find(({ name, section }) => names.includes(name) && typeof section === 'number');
      if (!symbol)
        throw new InputError(
          `${objects.map(({ name }) => name).join(', ')} has no function ${this.cNames.get(address)}`,
        );
      this.redirect(old, symbol.value);
      this.notes.push(`${old.name} now runs at ${hex(symbol.value)}`);
      for (const caution of decompiler?.cautions(address) ?? [])
        this.notes.push(`take care: the old ${old.name} ${caution}`);
    }
  }

  read(address: number, size: number): Uint8Array {
    const section = this.image.sections.find(
      (each) => each.allocated && each.bytes && address >= each.address && address + size <= each.address + each.size,
    );
    if (!section?.bytes)
      throw new InputError(`${hex(address)} to ${hex(address + size - 1)} is not within one section of the image`);
    return section.bytes.subarray(address - section.address, address - section.address + size);
  }

  write(start: number, bytes: ArrayLike<number>): void {
    const end = start + bytes.length;
    if (this.written.some((other) => start < other.end && other.start < end))
      throw new InputError(`two changes overlap at ${hex(start)}`);
    this.read(start, bytes.length).set(bytes);
    this.written.push({ start, end });
  }

  private symbolOf(address: number): string {
    return `${this.cpu.callingConvention?.symbolPrefix ?? ''}${this.cNames.get(address)}`;
  }

  private link(inputs: readonly AssemblyInput[], address: number): Image {
    return assemble(this.cpu, inputs, {
      ...this.options,
      symbols: this.symbols,
      origin: address / this.cpu.encoding.bytesPerAddress,
    }).image;
  }

  /** GNU's conventions round a section's size up, and that must not overwrite the next instruction. */
  private unpadded(bytes: Uint8Array, input: AssemblyInput, address: number): Uint8Array {
    if (!('source' in input)) return bytes;
    const text = typeof input.source === 'string' ? new TextEncoder().encode(input.source) : input.source;
    const source = Uint8Array.from([...text, ...new TextEncoder().encode('\nend_of_patch:\n')]);
    const end = this.link([{ ...input, source }], address).symbols.find(({ name }) => name === 'end_of_patch');
    return end ? bytes.subarray(0, end.value - address) : bytes;
  }

  private bytesOf(instruction: string, address: number): Uint8Array | undefined {
    const origin = address / this.cpu.encoding.bytesPerAddress;
    const { assembly } = tryAssemble(this.cpu, [{ name: 'patch', source: ` ${instruction}\n` }], { origin });
    const bytes = assembly?.image.sections.find((each) => each.address === address && each.size > 0)?.bytes;
    const decoded = bytes && decode(this.cpu, unitReader(this.cpu.encoding, bytes), origin);
    return decoded && bytes.subarray(0, this.analysis.areas.sizeOf(decoded));
  }

  /** A function that is too short for a jump has its callers changed instead. */
  private redirect({ address, size, name }: { address: number; size: number; name: string }, to: number): void {
    const { areas, referencesTo } = this.analysis;
    const { encoding } = this.cpu;
    const stepper = new Stepper(areas);
    const leadsThere = (bytes: Uint8Array | undefined, at: number) => {
      const instruction = bytes && decode(this.cpu, unitReader(encoding, bytes), at / encoding.bytesPerAddress);
      return instruction && stepper.step(instruction, stepper.usual).transfer?.target === to;
    };
    const jump = JUMPS.map((text) => this.bytesOf(`${text}${to / encoding.bytesPerAddress}`, address)).find((bytes) =>
      leadsThere(bytes, address),
    );
    if (jump && (jump.length <= size || areas.isFree(address + size, jump.length - size))) {
      this.write(address, jump);
      return;
    }
    const width = Math.ceil(this.cpu.addressBits / 8);
    const [before, after] = [address, to].map((number) => {
      const bytes = new Uint8Array(4);
      storeNumber(number, 4, encoding.bigEndian, bytes, 0);
      return encoding.bigEndian ? bytes.subarray(4 - width) : bytes.subarray(0, width);
    });
    for (const from of new Set(referencesTo.get(address)?.map((each) => each.from))) {
      let length = 1;
      while (areas.markAt(from + length) === Mark.Inside) length++;
      const bytes = this.read(from, length);
      const at = bytes.findLastIndex((_, start) => before.every((byte, index) => bytes[start + index] === byte));
      const isGone = this.written.some(({ start, end }) => from < end && start < from + length);
      // A call through a register follows the instruction that loads it.
      const instruction = areas.markAt(from) === Mark.Code ? areas.decode(from) : undefined;
      const transfer = instruction && stepper.step(instruction, stepper.usual).transfer;
      if (at < 0 && transfer && transfer.target === undefined) continue;
      if (at < 0 && !isGone)
        throw new InputError(
          `${name} is too short to hold a jump, and its caller at ${hex(from)} cannot reach ${hex(to)}`,
        );
      if (!isGone) bytes.set(after, at);
    }
  }
}
