import { excessOf, OBJECTIVES, orderBy, type Row, standingOf } from '../goal.ts';
import type { PlannedDesign } from '../grid.ts';
import { paretoFront } from '../pareto.ts';
import type { Standing } from '../results.ts';
import type { Goal } from '../schema.ts';
import type { Point } from './points.ts';

/** The goal under one technology, on one input or on all. */
export class View {
  private readonly standings = new Map<PlannedDesign, Standing>();

  constructor(
    readonly goal: Goal,
    readonly technology: string,
    readonly input: string | null,
  ) {}

  add(design: PlannedDesign, rows: Row[]): void {
    this.standings.set(design, standingOf(rows.filter(({ input }) => this.input === null || input === this.input)));
  }

  of({ design }: Point): Standing {
    return this.standings.get(design) as Standing;
  }

  /** Best first, without the points that have no counts. */
  ranked(points: Iterable<Point>): Point[] {
    const order = orderBy(this.goal);
    return [...points].filter(({ design }) => this.standings.has(design)).sort((a, b) => order(this.of(a), this.of(b)));
  }

  meetsGoal(point: Point): boolean {
    return excessOf(this.of(point), this.goal) === 0;
  }

  /** Of one point's objective over another's. */
  ratio(point: Point, other: Point): number {
    const [own, others] = [point, other].map((each) => OBJECTIVES[this.goal.least](this.of(each)));
    return own === others ? 1 : own / others;
  }

  /** Energy against slowdown, within the other limits. */
  front(points: Point[]): Point[] {
    const limits = { ...this.goal, maxSlowdown: undefined };
    const within = points.filter((point) => excessOf(this.of(point), limits) === 0);
    const front = paretoFront(within.map((point) => ({ ...this.of(point), point })));
    return front.filter(({ energyPj }, at) => energyPj !== front[at - 1]?.energyPj).map(({ point }) => point);
  }
}
