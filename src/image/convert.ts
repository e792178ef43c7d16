// Rearranging images, as ROM programmers do.
import { InputError } from '../errors.ts';
import { hex } from '../text/hex.ts';
import type { Image } from './image.ts';
import { byteLane, clipRuns, extent, flatten, interleave } from './raw.ts';
import { ADDRESS_SPACE, imageOfRuns, storedRuns } from './sections.ts';

export interface NamedImage {
  name: string;
  image: Image;
}

/** One image with the stored bytes of several, which must not overlap. */
export function mergeImages(inputs: readonly NamedImage[]): Image {
  const sections = inputs.flatMap(({ name, image }) =>
    image.sections.map((section) => ({ ...section, name: `${section.name} of ${name}` })),
  );
  const first = inputs.find(({ image }) => image.entry !== undefined) ?? inputs[0];
  return withContent(first.image, imageOfRuns(storedRuns({ sections, symbols: [] }), first.image.entry));
}

/** Joins the dumps of ROMs that share a wide bus. The first holds the byte at the lowest address. */
export function joinLanes(inputs: readonly NamedImage[], fill: number): Image {
  const lanes = inputs.map(({ image }) => storedRuns(image));
  const [start, end] = extent(lanes[0]);
  lanes.forEach((lane, index) => {
    const [from, to] = extent(lane);
    if (from === start && to === end) return;
    throw new InputError(
      `${inputs[0].name} has ${end - start} bytes from ${hex(start)}, but ${inputs[index].name} has ${to - from} from ${hex(from)}; ` +
        'the ROMs of one bus must be of one size',
    );
  });
  const bytes = interleave(lanes.map((lane) => flatten(lane, start, end, fill)));
  return movedTo(imageOfRuns([{ address: 0, bytes }]), start * lanes.length);
}

/** The content of one of `count` ROMs that share a bus. */
export function splitLane(image: Image, lane: number, count: number, fill: number): Image {
  const runs = storedRuns(image);
  const [start, end] = extent(runs).map((address, isEnd) => (isEnd ? Math.ceil : Math.floor)(address / count));
  const bytes = byteLane(flatten(runs, start * count, end * count, fill), lane, count);
  return imageOfRuns([{ address: start, bytes }]);
}

/** The stored bytes from `start` up to `end`. With `fill`, every address between them gets a byte. */
export function cropped(image: Image, start: number, end: number, fill?: number): Image {
  const runs = storedRuns(image);
  const kept =
    fill === undefined ? clipRuns(runs, start, end) : [{ address: start, bytes: flatten(runs, start, end, fill) }];
  return withContent(image, imageOfRuns(kept, image.entry));
}

/** The same bytes, stored from `origin` on. Addresses within the code do not change. */
export function movedTo(image: Image, origin: number): Image {
  const runs = storedRuns(image);
  const [start, end] = extent(runs);
  if (origin === start) return image;
  if (origin + end - start > ADDRESS_SPACE)
    throw new InputError(`${end - start} bytes do not fit from ${hex(origin)} on`);
  const moved = (address: number) => address + origin - start;
  const { entry = -1 } = image;
  const movedRuns = runs.map(({ address, bytes }) => ({ address: moved(address), bytes }));
  return withContent(image, imageOfRuns(movedRuns, entry >= start && entry < end ? moved(entry) : undefined));
}

function withContent({ machine, cpu }: Image, content: Image): Image {
  return { machine, cpu, ...content };
}
