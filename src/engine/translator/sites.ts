import { addressAfter } from '../../isa/behaviour.ts';
import type { Behaviour } from '../../isa/datapath.ts';
import { lowMask } from '../../isa/operations.ts';
import type { Site } from '../code-cache.ts';
import type { Context } from '../context.ts';
import type { Hints } from '../first-tier/hints.ts';
import { MAX_SPAN } from '../first-tier/protocol.ts';
import { Specialiser } from '../first-tier/specialise.ts';
import type { Template, Templates } from '../first-tier/templates.ts';
import { Facts } from './facts.ts';

const MAX_SHARED = 50_000;

/** An instruction as the translator finds it. */
export interface Found {
  readonly site: Site;
  readonly template: Template | undefined;
  /** For while every register has its usual value. */
  facts: Facts | undefined;
}

/** What the instructions of one template have in common. */
interface Common {
  readonly behaviour: Behaviour;
  /** Their facts, if they have no fields; or else those of short ones, by their code. */
  facts: Facts | undefined;
  byCode: Map<number, Facts> | undefined;
}

/** Finds instructions and their facts through the templates that the first tier has left at their places. */
export class Sites {
  private readonly common = new Map<Template, Common>();
  private readonly specialiser: Specialiser;
  private sharedCount = 0;

  constructor(
    private readonly context: Context,
    private readonly hints: Hints,
    private readonly templates: Templates,
  ) {
    this.specialiser = new Specialiser(context);
  }

  /** It has no side effects. Undefined where there is no instruction. */
  at(address: number): Found | undefined {
    const { cpu, memory, code } = this.context;
    const isWhole = addressAfter(cpu, address, MAX_SPAN) > address;
    const place = isWhole ? memory.codeAt(address * cpu.encoding.bytesPerAddress, MAX_SPAN) : 0;
    const template = place === 0 ? undefined : this.templates.fitting(this.hints.templateAt(place), place, address);
    const site = template ? code.siteOf(template.instruction.variant, address, place) : code.peek(address);
    return site && { site, template, facts: undefined };
  }

  factsOf(found: Found): Facts {
    const { site, template } = found;
    const { code } = this.context;
    found.facts ??= template
      ? this.specialised(template, site)
      : new Facts(code.behaviour(site, code.usual), code.usual, this.context);
    return found.facts;
  }

  private specialised(template: Template, { address, next, first, last }: Site): Facts {
    const { context, specialiser } = this;
    let common = this.common.get(template);
    if (!common) {
      common = { behaviour: this.templates.behaviourOf(template), facts: undefined, byCode: undefined };
      this.common.set(template, common);
    }
    if (common.facts) return common.facts;
    const isShort = last - first < 4;
    const key = context.memory.arena.view.getInt32(first, true) & lowMask(isShort ? 8 * (last - first + 1) : 32);
    const known = common.byCode?.get(key);
    if (known) return known;
    const returnAddress = common.behaviour.jump?.kind === 'call' ? next + this.templates.returnOffsetOf(template) : 0;
    const facts = new Facts(
      specialiser.at(common.behaviour, address, first, returnAddress),
      context.code.usual,
      context,
    );
    if (specialiser.readsAddress) return facts;
    if (!specialiser.readsCode) {
      common.facts = facts;
    } else if (isShort && this.sharedCount++ < MAX_SHARED) {
      common.byCode ??= new Map();
      common.byCode.set(key, facts);
    }
    return facts;
  }
}
