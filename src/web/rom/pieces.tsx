import { signal } from '@preact/signals';
import { classes } from '../format.ts';
import type { Piece } from './answers.ts';
import { subject } from './navigation.ts';

/** A register, a variable or a number that was clicked, which is marked wherever it stands. */
const word = signal<string | undefined>(undefined);

/** Coloured text. The view around it hears the clicks, and hands them to `clickedLink`. */
export function Pieces({ pieces }: { pieces: readonly Piece[] }) {
  const [chosen, marked] = [subject.value, word.value];
  return pieces.map(({ text, style, to }, index) => {
    if (!style && to === undefined) return text;
    const names = { [`as-${style}`]: style, chosen: to === undefined ? text === marked : to === chosen };
    return (
      <span key={index} class={classes(names)} data-to={to}>
        {text}
      </span>
    );
  });
}

/** Where a click leads, if it was on a link. */
export function clickedLink({ target }: MouseEvent): number | undefined {
  const element = target as HTMLElement;
  const { to } = element.dataset;
  word.value =
    to === undefined && element.matches('.as-register, .as-number, .as-variable') ? element.textContent : undefined;
  return to === undefined ? undefined : Number(to);
}
