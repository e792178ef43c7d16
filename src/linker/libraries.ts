// Takes from libraries the members that a program needs.
import type { Unit } from '../assembler/unit.ts';
import { type Member, readArchive } from '../image/archive.ts';
import type { Image } from '../image/image.ts';
import { detectImageFormat, readImage } from '../image/read.ts';
import type { Cpu } from '../isa/cpu.ts';
import { unitOfObject } from './objects.ts';

export class Library {
  readonly taken: Unit[] = [];
  private readonly index: ReadonlyMap<string, Member>;
  private readonly used = new Set<Member>();

  constructor(
    private readonly name: string,
    bytes: Uint8Array,
  ) {
    const { members, index } = readArchive(bytes, name);
    this.index = index ?? this.indexOf(members);
  }

  /** Undefined if it has no further member for the symbol. */
  take(cpu: Cpu, symbol: string): Unit | undefined {
    const member = this.index.get(symbol);
    if (!member || this.used.has(member)) return undefined;
    this.used.add(member);
    const unit = unitOfObject(cpu, this.nameOf(member), this.imageOf(member));
    this.taken.push(unit);
    return unit;
  }

  private nameOf(member: Member): string {
    return `${this.name}(${member.name})`;
  }

  private imageOf(member: Member): Image {
    return readImage(member.bytes, this.nameOf(member), { format: detectImageFormat(member.bytes) ?? 'elf' });
  }

  private indexOf(members: readonly Member[]): Map<string, Member> {
    const objects = members.filter(({ bytes }) => detectImageFormat(bytes)).toReversed();
    return new Map(
      objects.flatMap((member) =>
        this.imageOf(member).symbols.flatMap(({ name, binding, section }) =>
          binding === 'local' || section === 'undefined' ? [] : [[name, member] as const],
        ),
      ),
    );
  }
}

/**
 * Gives the units in their order, with each library's members in its place. The libraries are searched in turn until
 * nothing changes, as one of GNU ld's groups is.
 */
export function withMembers(
  cpu: Cpu,
  inputs: readonly (Unit | Library)[],
  wanted: readonly string[],
  given: readonly string[],
): Unit[] {
  const defined = new Set(given);
  const missing = new Set(wanted.filter((text) => !defined.has(text)));
  function add({ symbols }: Unit): void {
    for (const { text, isDefined, common, binding, isTemporary } of symbols.values()) {
      if (isTemporary) continue;
      if (!isDefined && !common) {
        if (binding !== 'weak' && !defined.has(text)) missing.add(text);
      } else if (binding !== 'local') {
        defined.add(text);
        missing.delete(text);
      }
    }
  }
  function search(library: Library): boolean {
    const count = library.taken.length;
    for (const text of missing) {
      const unit = library.take(cpu, text);
      if (unit) add(unit);
    }
    return library.taken.length > count;
  }
  const libraries = inputs.filter((input) => input instanceof Library);
  if (libraries.length === 0) return inputs as Unit[];
  // What any file defines is never taken from a library, even from one that stands before that file.
  for (const input of inputs) if (!(input instanceof Library)) add(input);
  while (libraries.map(search).includes(true));
  return inputs.flatMap((input) => (input instanceof Library ? input.taken : input));
}
