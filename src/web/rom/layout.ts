// Places the blocks of a flow graph in layers, from the top down. An edge gets a lane of its own in each layer that it
// passes, so none runs through a block.

export interface Box {
  width: number;
  height: number;
  /** Indexes of other boxes. */
  successors: number[];
}

export interface Point {
  x: number;
  y: number;
}

export interface Layout {
  width: number;
  height: number;
  /** The top left corner of each box. */
  corners: Point[];
  /** `exit` counts the successors of `from`. The points are where it enters and leaves each layer. */
  edges: { from: number; exit: number; isBack: boolean; points: Point[] }[];
}

/** A box, or an edge's lane. `x` is its middle. */
interface Slot {
  width: number;
  layer: number;
  x: number;
  above: Slot[];
  below: Slot[];
  /** The end of an edge that leads back keeps close to its box. */
  beside?: Slot;
}

export const LAYER_GAP = 40;
const SLOT_GAP = 18;
const PORT_GAP = 14;
const PADDING = 28;
const SWEEPS = 8;

/** In reverse postorder from the first box, so only the edges of loops lead back. */
function ordered(boxes: readonly Box[]): number[] {
  const [seen, order] = [new Set<number>(), [] as number[]];
  function visit(index: number): void {
    if (seen.has(index)) return;
    seen.add(index);
    for (const next of boxes[index].successors.toReversed()) visit(next);
    order.push(index);
  }
  for (const index of boxes.keys()) visit(index);
  return order.reverse();
}

/** Puts slots as near to their wishes as their order and widths allow, by pooling those that would collide. */
function spread(layer: Slot[], wishes: Map<Slot, number>): void {
  const offsets: number[] = [];
  const pools: { sum: number; count: number }[] = [];
  for (const [index, slot] of layer.entries()) {
    offsets.push(index === 0 ? 0 : offsets[index - 1] + (layer[index - 1].width + slot.width) / 2 + SLOT_GAP);
    let pool = { sum: (wishes.get(slot) ?? 0) - offsets[index], count: 1 };
    for (let last = pools.at(-1); last && last.sum / last.count > pool.sum / pool.count; last = pools.at(-1)) {
      pool = { sum: pool.sum + last.sum, count: pool.count + last.count };
      pools.pop();
    }
    pools.push(pool);
  }
  const shifts = pools.flatMap(({ sum, count }) => Array<number>(count).fill(sum / count));
  for (const [index, slot] of layer.entries()) slot.x = shifts[index] + offsets[index];
}

function arrange(layers: Slot[][]): void {
  for (let sweep = 0; sweep <= SWEEPS; sweep++) {
    const side = sweep % 2 === 0 ? 'above' : 'below';
    const wishOf = (slot: Slot): number => {
      const near = sweep < SWEEPS - 2 ? slot[side] : [...slot.above, ...slot.below];
      if (slot[side].length === 0 && slot.beside) return wishOf(slot.beside) + slot.beside.width / 2 + SLOT_GAP;
      return near.length > 0 ? near.reduce((sum, { x }) => sum + x, 0) / near.length : slot.x;
    };
    for (const layer of side === 'above' ? layers : layers.toReversed()) {
      const wishes = new Map(layer.map((slot) => [slot, wishOf(slot)]));
      if (sweep < SWEEPS - 2) layer.sort((a, b) => (wishes.get(a) ?? 0) - (wishes.get(b) ?? 0));
      spread(layer, wishes);
    }
  }
}

export function layOut(boxes: readonly Box[]): Layout {
  const order = ordered(boxes);
  const rank = new Map(order.map((index, at) => [index, at]));
  const leadsBack = (from: number, to: number) => (rank.get(to) ?? 0) <= (rank.get(from) ?? 0);
  const slots: Slot[] = boxes.map(({ width }) => ({ width, layer: 0, x: 0, above: [], below: [] }));
  for (const from of order)
    for (const to of boxes[from].successors)
      if (!leadsBack(from, to)) slots[to].layer = Math.max(slots[to].layer, slots[from].layer + 1);

  const layers: Slot[][] = Array.from({ length: Math.max(...slots.map(({ layer }) => layer)) + 1 }, () => []);
  for (const index of order) layers[slots[index].layer].push(slots[index]);
  const routes = order.flatMap((from) =>
    boxes[from].successors.map((to, exit) => {
      const [source, target, isBack] = [slots[from], slots[to], leadsBack(from, to)];
      const [first, last] = isBack ? [target.layer, source.layer] : [source.layer + 1, target.layer - 1];
      const lanes: Slot[] = [];
      for (let layer = first; layer <= last; layer++) lanes.push({ width: 0, layer, x: 0, above: [], below: [] });
      for (const lane of lanes) layers[lane.layer].push(lane);
      if (isBack) [lanes[0].beside, lanes[lanes.length - 1].beside] = [target, source];
      const chain = isBack ? lanes : [source, ...lanes, target];
      for (let at = 1; at < chain.length; at++) {
        chain[at - 1].below.push(chain[at]);
        chain[at].above.push(chain[at - 1]);
      }
      return { from, to, exit, isBack, lanes: isBack ? lanes.reverse() : lanes };
    }),
  );
  arrange(layers);

  const all = layers.flat();
  const left = all.reduce((least, { x, width }) => Math.min(least, x - width / 2), Infinity) - PADDING;
  for (const slot of all) slot.x = Math.round(slot.x - left);
  const heights = layers.map(() => 0);
  for (const [index, { layer }] of slots.entries()) heights[layer] = Math.max(heights[layer], boxes[index].height);
  const tops = [PADDING];
  for (const [layer, height] of heights.entries()) tops.push(tops[layer] + height + LAYER_GAP);

  type Route = (typeof routes)[number];
  /** The edges at one side of a box are spread in the order of where they lead. */
  function port(route: Route, end: 'from' | 'to'): number {
    const { x, width } = slots[route[end]];
    const nextTo = ({ lanes, from, to }: Route) =>
      (end === 'from' ? (lanes[0] ?? slots[to]) : (lanes.at(-1) ?? slots[from])).x;
    const mates = routes.filter((each) => each[end] === route[end]).sort((a, b) => nextTo(a) - nextTo(b));
    return x + (mates.indexOf(route) - (mates.length - 1) / 2) * Math.min(PORT_GAP, width / mates.length);
  }
  const across = ({ layer }: Slot, x: number) => [tops[layer], tops[layer] + heights[layer]].map((y) => ({ x, y }));
  const edges = routes.map((route) => {
    const { from, to, exit, isBack, lanes } = route;
    const [top, bottom] = across(slots[from], port(route, 'from'));
    const passed = lanes.flatMap((lane) => (isBack ? across(lane, lane.x).reverse() : across(lane, lane.x)));
    const points = [
      { ...top, y: top.y + boxes[from].height },
      bottom,
      ...passed,
      across(slots[to], port(route, 'to'))[0],
    ];
    return { from, exit, isBack, points };
  });
  return {
    width: all.reduce((most, { x, width }) => Math.max(most, x + width / 2), 0) + PADDING,
    height: tops[layers.length] - LAYER_GAP + PADDING,
    corners: slots.map(({ x, width, layer }) => ({ x: x - width / 2, y: tops[layer] })),
    edges,
  };
}
