/** A library as GNU's `ar S` writes it: with a table of long names, and no index. */
export function archiveOf(members: Record<string, Uint8Array>): Uint8Array {
  const member = (name: string, bytes: Uint8Array) =>
    Buffer.concat([
      Buffer.from(`${name.padEnd(48)}${`${bytes.length}`.padEnd(10)}\`\n`),
      bytes,
      Buffer.from(bytes.length % 2 ? '\n' : ''),
    ]);
  const longNames = Object.keys(members)
    .flatMap((name) => (name.length > 15 ? `${name}/\n` : []))
    .join('');
  const nameOf = (name: string) => (name.length > 15 ? `/${longNames.indexOf(name)}` : `${name}/`);
  const table = longNames ? [member('//', Buffer.from(longNames))] : [];
  return Buffer.concat([
    Buffer.from('!<arch>\n'),
    ...table,
    ...Object.entries(members).map(([name, bytes]) => member(nameOf(name), bytes)),
  ]);
}
