// Finds the design that best meets a goal by walking downhill in each grid, a round of designs at a time. Each round
// follows from the counts alone, so a search that is started again retraces its steps from the store.
import { InputError } from '../../errors.ts';
import { checkDesign } from '../../lab/count.ts';
import type { Design } from '../../lab/design.ts';
import { TECHNOLOGY_NAMES } from '../../lab/energy/technologies.ts';
import { type PriceOptions, tariffFor } from '../../lab/price.ts';
import { rowsOf } from '../goal.ts';
import { type Grid, type PlannedDesign, sizeOf } from '../grid.ts';
import { groupBy } from '../groups.ts';
import type { PlannedInput } from '../plan.ts';
import type { Check, SearchResult, Standing } from '../results.ts';
import type { Goal } from '../schema.ts';
import { Counter, type SweepHost } from '../sweep.ts';
import { type Point, Points } from './points.ts';
import { View } from './view.ts';

export interface SearchRequest extends PriceOptions {
  inputs: PlannedInput[];
  goal: Goal;
  /** From `gridsOf`. */
  grids: Grid[];
  ownDesigns?: readonly Design[];
  /** The most designs to try. By default a tenth of the combinations, within the bounds below. */
  budget?: number;
  /** After each round. */
  onRound?(progress: { tried: number; budget: number; best: Standing | null }): void;
}

const BUDGET = { share: 1 / 10, least: 200, most: 2000 };
/** Of the budget, kept for `finishing`. */
const FINE_SHARE = 0.15;
/** A round is filled to this many designs, so that the cost of reading the inputs is shared. */
const ROUND = 48;
const GROUP = 64;
/** How many of the best designs have their neighbours tried. */
const LEADERS = 8;
/** A grid whose best is this near to the winner gets a closer look. */
const NEAR = 1.25;
/** One whose best is this far from it waits until the others are done. */
const FAR = 2;
/** A winner holds where it is within this share of the best. */
const TOLERANCE = 0.01;

const kindOf = ({ grid }: Point) => grid.levels.join('+');

function bestBy(ranked: Point[], keyOf: (point: Point) => unknown): Point[] {
  return Array.from(groupBy(ranked, keyOf).values(), ([best]) => best);
}

/** The neighbours of a grid's best point, and the leap that takes all the good steps of its predecessor at once. */
function descent(points: Points, ranked: Point[], best: Point): Point[] {
  const own = ranked.filter(({ grid }) => grid === best.grid);
  const centre = own.find((point) => points.steps(point).every((next) => own.includes(next)));
  if (!centre) return points.steps(best);
  const steps = points.steps(centre);
  const better = own.slice(0, own.indexOf(centre)).filter((point) => steps.includes(point));
  const place = centre.place.map(
    (index, axis) => better.find((point) => point.place[axis] !== index)?.place[axis] ?? index,
  );
  const leap = points.at(best.grid, place);
  return [...(leap ? [leap] : []), ...points.steps(best)];
}

/** The best of each design that comes near the winner goes to the bottom of its grid, and then of a finer one. */
function* finishing(points: Points, seen: Set<Point>, main: View, grids: Grid[]): Generator<Point[]> {
  const leaders = bestBy(main.ranked(seen), kindOf);
  for (const point of leaders.filter((each) => main.ratio(each, leaders[0]) < NEAR)) {
    const steps = points.steps(point);
    const isDone = grids.includes(point.grid) && steps.every((next) => seen.has(next));
    const finer = isDone && points.inFinerGrid(point);
    yield finer ? points.steps(finer) : steps;
  }
}

/** The points worth trying, the most promising first. They come in groups, which a round takes whole. */
function* candidates(points: Points, seen: Set<Point>, [main, ...others]: View[]): Generator<Point[]> {
  const ranked = main.ranked(seen);
  const [winner] = ranked;
  const bestOfGrids = bestBy(ranked, ({ grid }) => grid);
  const isRival = (point: Point) => !main.meetsGoal(point) || main.ratio(point, winner) < FAR;
  for (const point of bestOfGrids.filter(isRival)) yield descent(points, ranked, point);
  yield points.doubleSteps(winner);
  for (const point of ranked.slice(0, LEADERS)) yield points.steps(point);
  const otherWinners = others.map((view) => view.ranked(seen)[0]);
  for (const point of [...otherWinners, ...bestOfGrids]) yield points.steps(point);
  // Where nothing near keeps the limits, two steps may.
  for (const point of bestOfGrids)
    if (!main.meetsGoal(point) || main.ratio(point, winner) < NEAR) yield points.doubleSteps(point);
  // The front also leads back inside a limit on slowdown from its cheaper side.
  const distance = (point: Point) => Math.abs(Math.log(main.of(point).energyPj / main.of(winner).energyPj));
  for (const point of main.front(ranked).sort((a, b) => distance(a) - distance(b))) yield points.steps(point);
  for (const point of [...bestOfGrids, ...otherWinners]) yield points.doubleSteps(point);
}

function checkOf(view: View, seen: Set<Point>, winner: Point): Check {
  const [best] = view.ranked(seen);
  const excess = view.meetsGoal(winner) ? view.ratio(winner, best) - 1 : null;
  const { input, technology } = view;
  const holds = excess !== null && excess <= TOLERANCE;
  return {
    input,
    technology,
    holds,
    excess,
    winner: view.of(winner),
    best: view.meetsGoal(best) ? view.of(best) : null,
  };
}

function checkStarts({ grids, ownDesigns }: SearchRequest, starts: Point[]): void {
  const kinds = new Set(starts.map(kindOf));
  for (const spec of grids.map(({ levels }) => levels.join('+')).filter((kind) => !kinds.has(kind))) {
    checkDesign(spec, ownDesigns);
    throw new InputError(`${spec}: none of the values that a search tries fits the keys that are given`);
  }
  const families = new Set(starts.map(({ empty }) => empty.family));
  if (families.size > 1)
    throw new InputError(`a search compares designs of one family, and these are of ${[...families].join(' and ')}`);
}

export async function search(request: SearchRequest, host: SweepHost): Promise<SearchResult> {
  const { inputs, goal, grids } = request;
  const combinations = grids.reduce((sum, grid) => sum + sizeOf(grid), 0);
  const { budget = Math.min(Math.max(Math.floor(combinations * BUDGET.share), BUDGET.least), BUDGET.most) } = request;
  const points = new Points(request.ownDesigns);
  const starts = grids.flatMap((grid) => points.starts(grid));
  checkStarts(request, starts);
  const { technology } = tariffFor(
    starts.map(({ empty }) => empty),
    request,
  );
  const views = [
    new View(goal, technology, null),
    ...(inputs.length > 1 ? inputs.map(({ name }) => new View(goal, technology, name)) : []),
    ...TECHNOLOGY_NAMES.filter((other) => other !== technology).map((other) => new View(goal, other, null)),
  ];
  const [main] = views;
  const counter = await Counter.open(inputs, host);
  const seen = new Set<Point>();
  const tried = new Set<PlannedDesign>();

  /** Gives false if there was nothing new to try. */
  async function tryRound(groups: Iterable<Point[]>, limit: number): Promise<boolean> {
    const before = seen.size;
    const round: PlannedDesign[] = [];
    for (const group of groups) {
      for (const point of group) {
        if (!tried.has(point.design) && tried.size < limit) {
          tried.add(point.design);
          round.push(point.design);
        }
        if (tried.has(point.design)) seen.add(point);
      }
      if (round.length >= ROUND) break;
    }
    await counter.count(round, GROUP);
    for (const [name, sharers] of groupBy(views, (view) => view.technology)) {
      const rows = groupBy(rowsOf(counter.study(round, { ...request, technology: name })), ({ design }) => design);
      for (const design of round) {
        const own = rows.get(design.spec) ?? [];
        if (own.length === inputs.length) for (const view of sharers) view.add(design, own);
      }
    }
    const [best] = main.ranked(seen);
    if (!best) throw new InputError(counter.failures(round)[0].error);
    request.onRound?.({ tried: tried.size, budget, best: main.meetsGoal(best) ? main.of(best) : null });
    return seen.size > before;
  }

  const coarse = Math.ceil(budget * (1 - FINE_SHARE));
  let goesOn = await tryRound([starts], coarse);
  while (goesOn && tried.size < coarse) goesOn = await tryRound(candidates(points, seen, views), coarse);
  const wasCutShort = goesOn;
  do goesOn = await tryRound(finishing(points, seen, main, grids), budget);
  while (goesOn);

  const ranked = main.ranked(seen);
  const [first] = ranked;
  const isMet = main.meetsGoal(ranked[0]);
  return {
    ...counter.result([...tried], request, goal),
    combinations,
    tried: tried.size,
    wasCutShort,
    winner: isMet ? main.of(first) : null,
    bestOfEach: bestBy(ranked, kindOf).map((best) => ({
      ...main.of(best),
      meetsGoal: main.meetsGoal(best),
    })),
    front: main.front(ranked).map((point) => main.of(point)),
    checks: isMet ? views.slice(1).map((view) => checkOf(view, seen, first)) : [],
  };
}
