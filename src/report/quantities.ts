const wholeNumbers = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });

export function count(value: number): string {
  return wholeNumbers.format(value);
}

/** Three significant digits, and never an exponent for the sizes that a report meets. */
export function significant(value: number): string {
  if (value === 0) return '0';
  return Math.abs(value) >= 999.5 ? count(value) : value.toPrecision(3);
}

/** A whole number in full, and any other to three digits. */
export function figure(value: number): string {
  return Number.isInteger(value) ? count(value) : significant(value);
}

export function percent(share: number): string {
  if (share === 0) return '0%';
  const size = Math.abs(share);
  if (size < 0.000005) return '<0.001%';
  return `${(share * 100).toFixed(size < 0.001 ? 3 : size < 0.1 ? 2 : 1)}%`;
}

/** `part` as a percentage of `whole`, which may be zero. */
export function shareOf(part: number, whole: number): string {
  return whole === 0 ? '-' : percent(part / whole);
}

/** How `value` differs from `baseline`, as a signed percentage. */
export function change(value: number, baseline: number): string {
  if (baseline === 0) return '-';
  const difference = (value / baseline - 1) * 100;
  return `${difference >= 0 ? '+' : ''}${difference.toFixed(1)}%`;
}

const ENERGY_UNITS = ['pJ', 'nJ', 'µJ', 'mJ', 'J'];

/** The unit in which an energy has one to three digits before the point. */
export function energyUnit(picojoules: number): { name: string; picojoules: number } {
  let step = 0;
  while (step < ENERGY_UNITS.length - 1 && picojoules >= 999.5 * 1000 ** step) step++;
  return { name: ENERGY_UNITS[step], picojoules: 1000 ** step };
}

export function energy(picojoules: number, unit = energyUnit(picojoules)): string {
  return `${significant(picojoules / unit.picojoules)} ${unit.name}`;
}

export function bytes(size: number): string {
  const step = Math.min(3, Math.floor(Math.log2(Math.max(size, 1)) / 10));
  return `${figure(size / 1024 ** step)} ${['B', 'KiB', 'MiB', 'GiB'][step]}`;
}

export function counted(number: number, noun: string): string {
  return `${count(number)} ${noun}${number === 1 ? '' : 's'}`;
}
