import { useState } from 'preact/hooks';
import type { BankReport } from '../../cpus/h16/banks.ts';
import { hexDigits } from '../../text/hex.ts';
import { classes } from '../format.ts';
import { deviceShowing } from './device-view.ts';

const RADIUS = { inner: 54, outer: 92, label: 73 };
const GAP = 0.03;

export const bankReport = () => deviceShowing<BankReport>('global')?.view;

function pointAt(turns: number, radius: number): [number, number] {
  return [radius * Math.sin(2 * Math.PI * turns), -radius * Math.cos(2 * Math.PI * turns)];
}

function sector(index: number, count: number): string {
  const [from, to] = [(index - 0.5 + GAP) / count, (index + 0.5 - GAP) / count];
  const { inner, outer } = RADIUS;
  return `M${pointAt(from, outer)}A${outer} ${outer} 0 0 1 ${pointAt(to, outer)}L${pointAt(to, inner)}A${inner} ${inner} 0 0 0 ${pointAt(from, inner)}z`;
}

export function Banks() {
  const [picked, pick] = useState('');
  const report = bankReport();
  if (!report) return null;
  const { ring, global, selected } = report;
  const banks = ring?.banks ?? global;
  const current = ring?.current ?? selected;
  const past = (index: number) => (index - (ring?.oldest ?? 0) + banks.length) % banks.length;
  const shown = picked !== '' && Number(picked) < banks.length ? Number(picked) : current;
  return (
    <div class="banks">
      <svg viewBox="-96 -96 192 192" role="img" aria-label={`Bank ${current} of ${banks.length} is in use`}>
        {banks.map((_, index) => {
          const [x, y] = pointAt(index / banks.length, RADIUS.label);
          return (
            <g key={index} class={classes({ current: index === current, valid: ring && past(index) < past(current) })}>
              <path d={sector(index, banks.length)} />
              <text x={x} y={y + 5}>
                {index}
              </text>
            </g>
          );
        })}
        <text class="depth" y={2}>
          {ring ? `depth ${ring.depth}` : 'global'}
        </text>
        <text class="spilled" y={20}>
          {ring ? `${ring.spilled} spilled` : 'banks'}
        </text>
      </svg>
      <div>
        <select aria-label="Bank to show" value={picked} onChange={({ currentTarget }) => pick(currentTarget.value)}>
          <option value="">The current bank</option>
          {banks.map((_, index) => (
            <option key={index} value={index}>
              Bank {index}
            </option>
          ))}
        </select>
        <div class="bank">
          {banks[shown].map((value, number) => (
            <span key={number}>
              <span class="muted">R{number}</span> {hexDigits(value, 8)}
            </span>
          ))}
        </div>
      </div>
    </div>
  );
}
