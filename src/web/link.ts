// A program in a link: "#v1=" and its project as JSON, deflated, in base64url. Browsers send none of it to a server.
import { InputError } from '../errors.ts';
import type { Project } from './project.ts';

const PREFIX = '#v1=';
const MAX_LINK_CHARACTERS = 500_000;
const MAX_PROJECT_BYTES = 16 * 1024 * 1024;

const toBase64 = (bytes: Uint8Array) => btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
const fromBase64 = (text: string) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
const tooLarge = () => new InputError('the program is too large for a link');

async function transformed(bytes: Uint8Array<ArrayBuffer>, how: CompressionStream | DecompressionStream) {
  let size = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, next) {
      size += chunk.length;
      if (size > MAX_PROJECT_BYTES) throw tooLarge();
      next.enqueue(chunk);
    },
  });
  return new Uint8Array(
    await new Response(new Blob([bytes]).stream().pipeThrough(how).pipeThrough(limit)).arrayBuffer(),
  );
}

export async function fragmentOf(project: Project): Promise<string> {
  const text = JSON.stringify(project, (_key, value) =>
    value instanceof Uint8Array ? { base64: toBase64(value) } : value,
  );
  const bytes = new TextEncoder().encode(text);
  if (bytes.length > MAX_PROJECT_BYTES) throw tooLarge();
  const packed = toBase64(await transformed(bytes, new CompressionStream('deflate')));
  if (packed.length > MAX_LINK_CHARACTERS) throw tooLarge();
  return PREFIX + packed.replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}

export function isProgramLink(fragment: string): boolean {
  return /^#v\d+=/.test(fragment);
}

export async function projectOf(fragment: string): Promise<Project> {
  if (!fragment.startsWith(PREFIX)) throw new InputError('the link was made by a newer Coresmith');
  const { linkSchema } = await import('./projects/schema.ts');
  try {
    const packed = fromBase64(fragment.slice(PREFIX.length).replaceAll('-', '+').replaceAll('_', '/'));
    const { files, ...settings } = linkSchema.parse(
      JSON.parse(new TextDecoder().decode(await transformed(packed, new DecompressionStream('deflate')))),
    );
    const contents = Object.entries(files).map(([name, content]) => [
      name,
      typeof content === 'string' ? content : fromBase64(content.base64),
    ]);
    return { ...settings, files: Object.fromEntries(contents) };
  } catch {
    throw new InputError('the link is damaged or cut short');
  }
}
