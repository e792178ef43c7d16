export interface TradeOff {
  energyPj: number;
  slowdown: number;
  violations: number;
}

/**
 * The designs that no other beats in both energy and slowdown, fastest first. One that gives wrong answers is no
 * choice at all, so it is neither on the front nor pushes another off it.
 */
export function paretoFront<Point extends TradeOff>(points: readonly Point[]): Point[] {
  const ordered = points
    .filter((point) => point.violations === 0)
    .sort((a, b) => a.slowdown - b.slowdown || a.energyPj - b.energyPj);
  const front: Point[] = [];
  for (const point of ordered) {
    const last = front.at(-1);
    const tied = last?.energyPj === point.energyPj && last.slowdown === point.slowdown;
    if (!last || tied || point.energyPj < last.energyPj) front.push(point);
  }
  return front;
}
