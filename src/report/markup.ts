import { count } from './quantities.ts';
import type { Table } from './table.ts';

export type Child = Node | string | undefined | false;

/** A page stays quick to open however large the sweep; CSV and JSON hold every row. */
const MAX_TABLE_ROWS = 300;

/** Builds a report's elements. Strings only ever become text nodes, so no name can inject markup. */
export class Markup {
  constructor(readonly document: Document) {}

  /** `selector` is a tag with any classes, such as `p.note`. */
  element(selector: string, ...children: Child[]): HTMLElement {
    const [tag, ...classes] = selector.split('.');
    const element = this.document.createElement(tag);
    if (classes.length > 0) element.className = classes.join(' ');
    element.append(...children.filter((child) => child !== undefined && child !== false));
    return element;
  }

  table({ columns, rows }: Table, rowClass?: (index: number) => string | undefined): HTMLElement {
    const line = (tag: string, cells: string[], className?: string) =>
      this.element(
        className ? `tr.${className}` : 'tr',
        ...cells.map((cell, at) => this.element(columns[at].numeric ? `${tag}.number` : tag, cell)),
      );
    const shown = rows.slice(0, MAX_TABLE_ROWS).map((row, index) => line('td', row, rowClass?.(index)));
    const head = this.element(
      'thead',
      line(
        'th',
        columns.map(({ title }) => title),
      ),
    );
    const hidden = rows.length - shown.length;
    return this.scroller(
      this.element('table', head, this.element('tbody', ...shown)),
      hidden > 0 && this.element('p.note', `${count(hidden)} more rows are in the CSV and JSON output.`),
    );
  }

  /** For what may be too wide. It takes the focus, so that keys can scroll it. */
  scroller(...children: Child[]): HTMLElement {
    const scroller = this.element('div.scroll', ...children);
    scroller.setAttribute('tabindex', '0');
    return scroller;
  }

  /** A titled panel. `selector` may add classes. */
  card(title: string, explanation: string, content: Child[], selector = 'section.card'): HTMLElement {
    return this.element(selector, this.element('h3', title), this.element('p.note', explanation), ...content);
  }

  disclosure(summary: string, ...content: Child[]): HTMLElement {
    return this.element('details', this.element('summary', summary), ...content);
  }
}
