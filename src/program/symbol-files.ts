// Names that come from outside a program: other programs' symbols, and a user's hints.
import { parseHints } from '../analysis/hints.ts';
import { InputError } from '../errors.ts';
import type { Image, ImageSymbol, Section } from '../image/image.ts';
import { readImage } from '../image/read.ts';
import { type ProgramFiles, readNamed } from './files.ts';
import { cpuOfImage } from './load.ts';
import { type NamedImage, Program } from './program.ts';

export interface SymbolRequest {
  files: ProgramFiles;
  /** Linked programs whose symbols and debugging information are wanted, but not their bytes. */
  symbols?: readonly string[];
  hints?: string;
}

async function symbolFile({ cpu }: Program, files: ProgramFiles, path: string): Promise<NamedImage> {
  const { name, bytes } = readNamed(files, path);
  const image = readImage(bytes, name);
  if (image.relocatable || image.symbols.length === 0)
    throw new InputError(
      `${name} ${image.relocatable ? 'is an object file, whose symbols have no addresses yet' : 'has no symbols'}`,
    );
  await cpuOfImage(name, image, { cpu: cpu.name });
  return { name, image };
}

/** A name within the program covers what follows it, as a label does. One outside it names only its own address. */
function imageOfNames(names: ReadonlyMap<number, string>, own: Image): Image {
  const sections: Section[] = own.sections.map((section) => ({ ...section, bytes: undefined }));
  const symbols = [...names].map(([value, name]): ImageSymbol => {
    let section = own.sections.findIndex(
      ({ allocated, address, size }) => allocated && value >= address && value < address + size,
    );
    const traits = { allocated: true, executable: false, writable: true, alignment: 1 };
    if (section < 0) section = sections.push({ name, address: value, loadAddress: value, size: 1, ...traits }) - 1;
    return { name, value, size: 0, kind: 'label', binding: 'global', section };
  });
  return { sections, symbols };
}

export async function withSymbolFiles(
  program: Program,
  request: SymbolRequest,
  warn: (message: string) => void,
): Promise<Program> {
  const { name, cpu, image, board } = program;
  const others: NamedImage[] = [];
  for (const path of request.symbols ?? []) others.push(await symbolFile(program, request.files, path));
  if (request.hints !== undefined) {
    const file = readNamed(request.files, request.hints);
    const { names, warnings } = parseHints(file.bytes, file.name, cpu);
    for (const warning of warnings) warn(warning);
    others.push({ name: file.name, image: imageOfNames(names, image) });
  }
  return new Program(name, cpu, image, board, others);
}
