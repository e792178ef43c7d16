import { classes } from '../format.ts';
import type { Piece } from './answers.ts';
import { subject, word } from './navigation.ts';

/** Coloured text. The view around it hears the clicks, and hands them to `clickedLink`. */
export function Pieces({ pieces }: { pieces: readonly Piece[] }) {
  const [chosen, marked] = [subject.value, word.value?.text];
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
  const style = ['register', 'number', 'variable'].find((each) => element.matches(`.as-${each}`));
  word.value = to === undefined && style ? { text: element.textContent, style } : undefined;
  return to === undefined ? undefined : Number(to);
}
