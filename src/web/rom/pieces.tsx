import { classes } from '../format.ts';
import type { Piece } from './answers.ts';

/** Coloured text. The view around it hears the clicks, and asks `linkAt`. */
export function Pieces({ pieces, chosen }: { pieces: readonly Piece[]; chosen?: number }) {
  return pieces.map(({ text, style, to }, index) =>
    style || to !== undefined ? (
      <span
        key={index}
        class={classes({ [`as-${style}`]: style, chosen: to !== undefined && to === chosen })}
        data-to={to}
      >
        {text}
      </span>
    ) : (
      text
    ),
  );
}

export function linkAt({ target }: MouseEvent): number | undefined {
  const { to } = (target as HTMLElement).dataset;
  return to === undefined ? undefined : Number(to);
}
