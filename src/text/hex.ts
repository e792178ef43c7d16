/** Lower-case hex digits of an unsigned 32-bit value, padded to `width`. */
export function hexDigits(value: number, width = 1): string {
  return (value >>> 0).toString(16).padStart(width, '0');
}

export function hex(value: number, width = 1): string {
  return `0x${hexDigits(value, width)}`;
}
