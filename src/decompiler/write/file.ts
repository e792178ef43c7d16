// What the functions of one file of C share.
import type { Routine } from '../lift/routine.ts';
import type { LocalBody } from '../passes/passes.ts';
import type { Signatures } from '../signatures/signature.ts';
import type { Target } from '../target.ts';
import { Addresses } from '../types/addresses.ts';
import { Types } from '../types/infer.ts';
import { Objects } from '../types/objects.ts';
import { Constants } from './constants.ts';
import { Declarations } from './declarations.ts';

export class CFile {
  readonly objects: Objects;
  readonly addresses: Addresses;
  readonly constants: Constants;
  readonly types: Types;
  readonly declarations: Declarations;

  constructor(
    readonly target: Target,
    readonly signatures: Signatures,
    routines: ReadonlyMap<number, Routine>,
    bodies: readonly LocalBody[],
  ) {
    this.objects = new Objects(target);
    this.addresses = new Addresses(target, this.objects);
    this.constants = new Constants(target, this.objects, routines);
    this.types = new Types(target, signatures, this.addresses, this.constants, bodies);
    this.declarations = new Declarations(target, signatures, this.types, this.objects);
  }
}
