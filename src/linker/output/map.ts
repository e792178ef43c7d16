import type { Cpu } from '../../isa/cpu.ts';
import { hexDigits } from '../../text/hex.ts';
import type { Linked } from '../link.ts';

/** Where each section, each file's share of it, and each symbol went. */
export function linkMap(cpu: Cpu, { image, outputs, regions }: Linked): string {
  const digits = Math.max(Math.ceil(cpu.addressBits / 4), 4);
  const column = (text: string) => text.padEnd(Math.max(digits, 7));
  const address = (bytes: number) => column(hexDigits(bytes / cpu.encoding.bytesPerAddress, digits));
  const rows = [`Map for the ${cpu.name}. Addresses are in hex; sizes are in bytes.`];
  if (image.entry !== undefined) rows.push(`The entry point is ${address(image.entry).trimEnd()}.`);
  if (regions.length > 0) rows.push('', `${column('origin')}     size     used  region`);
  for (const { name, origin, length, end } of regions)
    rows.push(`${address(origin)} ${`${length}`.padStart(8)} ${`${end - origin}`.padStart(8)}  ${name}`);
  rows.push('', `${column('address')}     size  section`);
  for (const { name, parts, traits, ...place } of outputs.toSorted((a, b) => a.address - b.address)) {
    if (!traits.allocated) continue;
    const kind = traits.isBlank ? 'reserved' : traits.executable ? 'code' : traits.writable ? 'data' : 'constants';
    const stored = place.loadAddress === place.address ? '' : `, stored at ${address(place.loadAddress).trimEnd()}`;
    rows.push(`${address(place.address)} ${`${place.size}`.padStart(8)}  ${name} (${kind}${stored})`);
    for (const part of parts) {
      if (part.size > 0)
        rows.push(
          `${address(part.address)} ${`${part.size}`.padStart(8)}    ${part.from}${part.name === name ? '' : ` (${part.name})`}`,
        );
    }
  }
  rows.push('', `${column('value')}  binding  symbol`);
  const symbols = image.symbols.filter(({ kind, section }) => kind !== 'section' && section !== 'undefined');
  for (const { name, value, binding, section } of symbols.sort((a, b) => a.value - b.value)) {
    const isLabel = typeof section === 'number';
    rows.push(
      `${isLabel ? address(value) : column(hexDigits(value, digits))}  ${binding.padEnd(7)}  ${name}${isLabel ? '' : ' (constant)'}`,
    );
  }
  return `${rows.join('\n')}\n`;
}
