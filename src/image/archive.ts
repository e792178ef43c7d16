// Libraries of object files, as GNU's and BSD's `ar` write them.
import { FileView } from './file-view.ts';

export interface Member {
  name: string;
  bytes: Uint8Array;
}

export interface Archive {
  members: Member[];
  /** The first member that defines each symbol. Absent if the library has no index. */
  index?: Map<string, Member>;
}

const MAGIC = '!<arch>\n';
const HEADER = { bytes: 60, name: 16, sizeAt: 48, size: 10, endAt: 58 };

export function isArchive(bytes: Uint8Array): boolean {
  return String.fromCharCode(...bytes.subarray(0, MAGIC.length)) === MAGIC;
}

export function readArchive(bytes: Uint8Array, fileName: string): Archive {
  const file = new FileView(bytes, fileName, true);
  const members = new Map<number, Member>();
  let [index, longNames]: (FileView | undefined)[] = [];
  for (let at = MAGIC.length; at < file.length; ) {
    const header = file.part(at, HEADER.bytes, "a member's header");
    const sizeText = header.text(HEADER.sizeAt, HEADER.size).trim();
    if (header.text(HEADER.endAt, 2) !== '`\n' || !/^\d+$/.test(sizeText))
      throw header.error(0, "a member's header is damaged");
    let name = header.text(0, HEADER.name).trimEnd();
    let content = file.part(at + HEADER.bytes, Number(sizeText), `the member ${name.replace(/\/$/, '')}`);
    const next = at + HEADER.bytes + content.length + (content.length % 2);
    if (name === '/') index = content;
    else if (name === '//') longNames = content;
    else {
      const [, gnuOffset, bsdLength] = /^(?:\/(\d+)|#1\/(\d+))$/.exec(name) ?? [];
      if (gnuOffset) {
        if (Number(gnuOffset) >= (longNames?.length ?? 0))
          throw header.error(0, "a member's name is not in the table of names");
        name = longNames?.text(Number(gnuOffset)).split('\n')[0] ?? '';
      } else if (bsdLength) {
        name = content.part(0, Number(bsdLength), "a member's name").text(0);
        content = content.part(Number(bsdLength), content.length - Number(bsdLength), '');
      }
      if (!name.startsWith('__.SYMDEF') && name !== '/SYM64/')
        members.set(at, { name: name.replace(/\/$/, ''), bytes: content.bytes });
    }
    at = next;
  }
  return { members: [...members.values()], index: index && readIndex(index, members) };
}

function readIndex(table: FileView, members: ReadonlyMap<number, Member>): Map<string, Member> {
  const count = table.part(0, 4, 'the index').u32(0);
  const offsets = table.part(4, 4 * count, 'the index');
  const names = new TextDecoder().decode(table.bytes.subarray(4 + offsets.length)).split('\0', count);
  if (names.length < count) throw table.error(0, 'the index has fewer names than it says');
  const index = new Map<string, Member>();
  for (const [at, name] of names.entries()) {
    const member = members.get(offsets.u32(4 * at));
    if (!member) throw offsets.error(4 * at, `the index puts ${name} in no member; "ranlib" makes it anew`);
    if (!index.has(name)) index.set(name, member);
  }
  return index;
}
