/** How many insertions, deletions, changes and swaps of neighbours turn one word into the other. */
export function editDistance(a: string, b: string): number {
  let earlier: number[] = [];
  let above = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + Number(a[i - 1] !== b[j - 1]));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1])
        row[j] = Math.min(row[j], earlier[j - 2] + 1);
    }
    [earlier, above] = [above, row];
  }
  return above[b.length];
}

const MAX_COMPARED = 5000;
const MAX_LENGTH = 64;

/** "; did you mean ...?" with the words that are nearest to a mistyped one, or nothing if none is near. */
export function suggestion(word: string, known: Iterable<string>): string {
  if (word.length > MAX_LENGTH) return '';
  let best = word.length > 3 ? 2 : 1;
  let found: string[] = [];
  let compared = 0;
  for (const other of known) {
    if (other === word || Math.abs(other.length - word.length) > best) continue;
    if (++compared > MAX_COMPARED) break;
    const distance = editDistance(word.toLowerCase(), other.toLowerCase());
    if (distance < best) [best, found] = [distance, []];
    if (distance === best) found.push(other);
  }
  return found.length > 0 ? `; did you mean ${found.slice(0, 3).join(' or ')}?` : '';
}
