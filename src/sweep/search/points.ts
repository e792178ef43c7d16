// Places in a grid, and the steps between them.
import { InputError } from '../../errors.ts';
import type { Design } from '../../lab/design.ts';
import { type Built, type Grid, specAt, tryDesign } from '../grid.ts';

export interface Point extends Built {
  grid: Grid;
  /** An index into the values of each axis. */
  place: number[];
}

/** Along other axes, such as a policy, every value is one step from every other. */
const isOrdered = ({ values }: Grid['axes'][number]) => typeof values[0] === 'number';

/** Builds points as they are asked for, since most of a grid is never visited. */
export class Points {
  private readonly known = new Map<Grid, Map<string, Point | undefined>>();
  /** Points that are spelled differently but make the same design share its first spelling. */
  private readonly designs = new Map<string, Built>();
  private readonly finerGrids = new Map<Point, Grid>();

  constructor(private readonly ownDesigns?: readonly Design[]) {}

  /** Undefined outside the grid, and for values that make no design. */
  at(grid: Grid, place: number[]): Point | undefined {
    if (place.some((index, axis) => index < 0 || index >= grid.axes[axis].values.length)) return undefined;
    const known = this.known.get(grid) ?? new Map<string, Point | undefined>();
    this.known.set(grid, known);
    if (!known.has(`${place}`)) {
      const built = tryDesign(specAt(grid, place), this.ownDesigns);
      known.set(`${place}`, built instanceof InputError ? undefined : { ...this.shared(built), grid, place });
    }
    return known.get(`${place}`);
  }

  /** The middle of the grid, and the middles of its lower and upper halves. */
  starts(grid: Grid): Point[] {
    return [0.5, 0.2, 0.8].flatMap((share) => {
      const place = grid.axes.map((axis) => (isOrdered(axis) ? Math.round(share * (axis.values.length - 1)) : 0));
      const point = this.at(grid, place);
      return point ? [point] : this.steps({ grid, place }).slice(0, 1);
    });
  }

  /** The nearest other design in each direction of each axis, passing over holes. */
  steps({ grid, place, design }: Pick<Point, 'grid' | 'place'> & Partial<Built>): Point[] {
    const isOther = (point?: Point): point is Point => point !== undefined && point.design !== design;
    return grid.axes.flatMap((axis, at) => {
      const moved = (index: number) => this.at(grid, place.with(at, index));
      if (!isOrdered(axis)) return axis.values.map((_, index) => moved(index)).filter(isOther);
      return [-1, 1].flatMap((step) => {
        for (let index = place[at] + step; index >= 0 && index < axis.values.length; index += step) {
          const point = moved(index);
          if (isOther(point)) return point;
        }
        return [];
      });
    });
  }

  /** Two steps, which find the trades that one cannot, such as more entries in fewer ways. */
  doubleSteps(point: Point): Point[] {
    return this.steps(point).flatMap((next) => this.steps(next));
  }

  /** The same design, in a grid of the sizes that lie halfway to its neighbours: 12 and 24 beside 16. */
  inFinerGrid(point: Point): Point | undefined {
    const { grid, place } = point;
    const axes = grid.axes.map((axis, at) => {
      const value = axis.values[place[at]];
      const isSize = typeof value === 'number' && value > 1;
      return { ...axis, values: isSize ? [0.75 * value, value, 1.5 * value].filter(Number.isInteger) : [value] };
    });
    const same = axes.map(({ values }, at) => values.indexOf(grid.axes[at].values[place[at]]));
    const finer = this.finerGrids.get(point) ?? { levels: grid.levels, axes };
    this.finerGrids.set(point, finer);
    return this.at(finer, same);
  }

  private shared(built: Built): Built {
    const first = this.designs.get(built.design.key) ?? built;
    this.designs.set(built.design.key, first);
    return first;
  }
}
