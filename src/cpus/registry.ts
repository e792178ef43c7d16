import { InputError } from '../errors.ts';
import type { Cpu } from '../isa/public.ts';

/** How object files name a processor: ELF's `e_machine` and `e_flags`, or the magic number of COFF or a.out. */
export interface ObjectId {
  format: 'elf' | 'coff' | 'aout';
  id: number;
  /** What we write. A file matches if it agrees in the bits of `flagsMask`. */
  flags: number;
  flagsMask: number;
}

export interface CpuEntry {
  name: string;
  title: string;
  objectIds: ObjectId[];
  /** How source names it: a directive, or the operand of `.CPU`. */
  sourceNames?: string[];
  /** Another entry, which is meant if the source also has this line. */
  sourceMode?: { line: RegExp; name: string };
  /** Descriptions load on demand, which keeps start-up short. */
  load(): Promise<Cpu>;
}

const entries: CpuEntry[] = [
  {
    name: 'cris',
    sourceNames: ['v0_v10', 'v10'],
    title: 'Axis CRIS v10 (ETRAX 100LX)',
    objectIds: [
      { format: 'elf', id: 76, flags: 1, flagsMask: 0x02 },
      { format: 'aout', id: 0x01ff, flags: 0, flagsMask: 0 },
    ],
    load: async () => (await import('./cris/cpu.ts')).cris,
  },
  {
    name: 'h8-300',
    sourceNames: ['300', '300l', 'h8/300', 'hd6413308'],
    title: 'Hitachi H8/300',
    objectIds: [
      { format: 'elf', id: 46, flags: 0x800000, flagsMask: 0xff0000 },
      { format: 'coff', id: 0x8300, flags: 0, flagsMask: 0 },
    ],
    load: async () => (await import('./h8-300/cpu.ts')).h8300('h8-300'),
  },
  {
    name: 'h8-300-timed',
    title: 'H8/300 with three deadline counters',
    objectIds: [{ format: 'elf', id: 46, flags: 0x800000, flagsMask: 0xff0000 }],
    load: async () => (await import('./h8-300/cpu.ts')).h8300('h8-300-timed'),
  },
  {
    name: 'h8-300h',
    sourceNames: ['.h8300h', '300ha', 'h8/300h', 'hd6413309'],
    title: 'Hitachi H8/300H, advanced mode',
    objectIds: [
      { format: 'elf', id: 46, flags: 0x810000, flagsMask: 0xff0000 },
      // EM_H8_300H, which GNU's tools do not write.
      { format: 'elf', id: 47, flags: 0, flagsMask: 0x020000 },
      { format: 'coff', id: 0x8301, flags: 0, flagsMask: 0 },
    ],
    load: async () => (await import('./h8-300/cpu.ts')).h8300('h8-300h'),
  },
  {
    name: 'h8-300h-normal',
    sourceNames: ['.h8300hn', '300hn'],
    title: 'Hitachi H8/300H, normal mode',
    objectIds: [
      { format: 'elf', id: 46, flags: 0x830000, flagsMask: 0xff0000 },
      { format: 'elf', id: 47, flags: 0x830000, flagsMask: 0xff0000 },
      { format: 'coff', id: 0x8303, flags: 0, flagsMask: 0 },
    ],
    load: async () => (await import('./h8-300/cpu.ts')).h8300('h8-300h-normal'),
  },
  // No other tool writes ELF for the H8/500, so the flag for maximum mode is this project's own.
  {
    name: 'h8-500',
    sourceNames: ['h8/500', 'hd6475328', 'hd6475348', 'hd6475368', 'hd6475388'],
    sourceMode: { line: /^[ \t]+maxmode[ \t]+on\b/im, name: 'h8-500-max' },
    title: 'Hitachi H8/500, minimum mode',
    objectIds: [{ format: 'elf', id: 49, flags: 0, flagsMask: 1 }],
    load: async () => (await import('./h8-500/cpu.ts')).h8500('h8-500'),
  },
  {
    name: 'h8-500-max',
    title: 'Hitachi H8/500, maximum mode',
    objectIds: [
      { format: 'elf', id: 49, flags: 1, flagsMask: 1 },
      { format: 'coff', id: 0x8500, flags: 0, flagsMask: 0 },
    ],
    load: async () => (await import('./h8-500/cpu.ts')).h8500('h8-500-max'),
  },
  {
    name: 'h16',
    sourceNames: ['hd641016'],
    title: 'Hitachi H16 (HD641016)',
    // ELF has no number for the H16, so this one is our own.
    objectIds: [{ format: 'elf', id: 0x4816, flags: 0, flagsMask: 0 }],
    load: async () => (await import('./h16/cpu.ts')).h16,
  },
  // The flags are this project's own. A file without them is taken for the HD63L05.
  {
    name: 'm6805',
    sourceNames: ['mc6805', '68705', 'mc68705'],
    title: 'Motorola 6805 (HMOS)',
    objectIds: [{ format: 'elf', id: 72, flags: 0x6805, flagsMask: 0xffff }],
    load: async () => (await import('./m6805/motorola.ts')).m6805,
  },
  {
    name: 'm68hc05',
    sourceNames: ['68hc05', 'mc68hc05', 'hc05', '68hc705'],
    title: 'Motorola 68HC05',
    objectIds: [{ format: 'elf', id: 72, flags: 0x6c05, flagsMask: 0xffff }],
    load: async () => (await import('./m6805/motorola.ts')).m68hc05,
  },
  {
    name: 'hd63l05',
    sourceNames: ['6805', '63l05'],
    title: 'Hitachi HD63L05 (6805 family, with LCD driver)',
    objectIds: [{ format: 'elf', id: 72, flags: 0, flagsMask: 0 }],
    load: async () => (await import('./m6805/hd63l05.ts')).hd63l05,
  },
  {
    name: 'hsp',
    title: 'Hitachi HD61810 signal processor (reconstructed opcodes)',
    objectIds: [],
    load: async () => (await import('./hsp/cpu.ts')).hsp,
  },
];

export function cpuEntries(): readonly CpuEntry[] {
  return entries;
}

/** These were free in the first release, so a user's own processor may take them over. */
const laterNames = new Set(['m6805', 'm68hc05']);

/** Makes a processor of your own known by its name. */
export function registerCpu(cpu: Cpu, title = cpu.name): void {
  if (!/^[a-z][a-z\d-]*$/.test(cpu.name))
    throw new InputError(`a CPU's name has only lower-case letters, digits and dashes, unlike "${cpu.name}"`);
  const index = entries.findIndex(({ name }) => name === cpu.name);
  if (index >= 0 && !laterNames.delete(cpu.name)) throw new InputError(`there already is a CPU called ${cpu.name}`);
  if (index >= 0) entries.splice(index, 1);
  entries.push({ name: cpu.name, title, objectIds: [], load: async () => cpu });
}

/** From now on, the processor's name stands for this description. */
export function replaceCpu(cpu: Cpu): void {
  cpuEntry(cpu.name).load = async () => cpu;
}

export function cpuEntry(name: string): CpuEntry {
  const entry = entries.find((candidate) => candidate.name === name.toLowerCase());
  if (entry) return entry;
  throw new InputError(`unknown CPU "${name}"; the CPUs are ${entries.map((known) => known.name).join(', ')}`);
}

export async function loadCpu(name: string): Promise<Cpu> {
  return cpuEntry(name).load();
}

/** The processor that an object file's header names, if it is one of ours. */
export function cpuOfObject(machine: Omit<ObjectId, 'flagsMask'>): CpuEntry | undefined {
  const matches = ({ format, id, flags, flagsMask }: ObjectId) =>
    format === machine.format && id === machine.id && ((flags ^ machine.flags) & flagsMask) === 0;
  return entries.find(({ objectIds }) => objectIds.some(matches));
}
