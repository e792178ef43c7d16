import { InputError } from '../../errors.ts';
import type { Design } from '../design.ts';
import { specName } from '../spec.ts';
import { banked } from './banked.ts';
import { cache } from './cache.ts';
import { cachelets } from './cachelets.ts';
import { compaction } from './compaction.ts';
import { ctt } from './ctt/ctt.ts';
import { edt } from './edt.ts';
import { esp } from './esp.ts';
import { espEdt } from './esp-edt.ts';
import { etrax } from './etrax.ts';
import { java, jDtlb, jItlb } from './java.ts';
import { preferredSize } from './page-sizes/preferred-size.ts';
import { sizeTag } from './page-sizes/size-tag.ts';
import { sam } from './sam.ts';
import { essential } from './snoop/essential.ts';
import { regionScout } from './snoop/region-scout.ts';
import { snoop } from './snoop/snoop.ts';
import { ssp } from './snoop/ssp.ts';
import { tlb } from './tlb.ts';

export const DESIGNS: readonly Design[] = [
  tlb,
  cache,
  sam,
  esp,
  edt,
  espEdt,
  ctt,
  etrax,
  cachelets,
  compaction,
  jItlb,
  jDtlb,
  java,
  banked,
  sizeTag,
  preferredSize,
  snoop,
  ssp,
  essential,
  regionScout,
];

/** What a study compares when it is given no design. */
export const DEFAULT_DESIGNS: readonly string[] = ['tlb', 'sam', 'esp', 'edt', 'ctt'];

/** The design that a spec names. A user's own comes before a built-in one of the same name. */
export function findDesign(spec: string, own: readonly Design[] = []): Design {
  const all = [...own, ...DESIGNS];
  const design = all.find(({ name }) => name === specName(spec));
  if (design) return design;
  throw new InputError(
    `unknown design "${specName(spec)}"; the designs are: ${all.map(({ name }) => name).join(', ')}`,
  );
}
