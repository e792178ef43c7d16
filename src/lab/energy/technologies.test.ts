import { describe, expect, it } from 'vitest';
import { priceStudy } from '../price.ts';
import { arrayCost, FITTED_NODES } from './model.ts';
import { shapeOfSpec } from './spec.ts';
import { VERSION_1_TECHNOLOGY } from './technologies.ts';

describe('the prices of release 0.1.0', () => {
  // These figures are that release's output.
  it.each([
    ['cam:entries=32', 45, [2.7734204800000004, 1.1236264, 0.807412, 0.0038858703999999997, 0.2762808]],
    [
      'tlb:entries=256',
      22,
      [0.671734331540903, 0.8687668849829576, 0.29948934035183833, 0.0014139464552786988, 0.11074087176347248],
    ],
    ['cache', 90, [38.72789296376659, 40.06048552247209, 13.686806370882033, 0.43783023685022804, 1.1408351021297993]],
  ])('are kept for %s at %d nm', (spec, node, released) => {
    const { lookupPj, writePj, leakageMw, areaMm2, accessNs } = arrayCost(shapeOfSpec(spec), node);
    expect([lookupPj, writePj, leakageMw, areaMm2, accessNs]).toEqual(released.map((each) => expect.closeTo(each, 10)));
  });

  it('are kept for all else, under a name', () => {
    expect(priceStudy([], { technology: VERSION_1_TECHNOLOGY }).costs).toMatchObject({
      'clock-mhz': 1000,
      cell: 'hp',
      'walk-cycles': 30,
      'walk-pj': 47.6,
      'fill-cycles': 6,
      'fill-pj': 119,
      'write-back-pj': 159,
      'stall-pj': 0,
      'comparator-pj': 0.0896,
      'latch-pj': 0.0418,
      'counter-pj': 0.285,
      'mask-pj': 0.199,
    });
  });
});

describe('technologies', () => {
  it('are those of an embedded core by default', () => {
    expect(priceStudy([])).toMatchObject({ technology: 'embedded', costs: { cell: 'lop', 'stall-pj': 25 } });
  });

  it.each(['embedded', 'standby'])('give %s a clock that usual arrays meet at every node', (technology) => {
    for (const nodeNm of FITTED_NODES) {
      const { costs } = priceStudy([], { technology, nodeNm });
      for (const spec of ['cam:entries=64', 'tlb:entries=1024', 'cache:entries=1024']) {
        const { accessNs } = arrayCost(shapeOfSpec(`${spec},cell=${costs.cell}`), nodeNm);
        expect(accessNs).toBeLessThan(1000 / Number(costs['clock-mhz']));
      }
    }
  });

  it('are named when one is unknown', () => {
    expect(() => priceStudy([], { technology: 'lop' })).toThrow('embedded (lop), standby (lstp), server (hp)');
  });
});
